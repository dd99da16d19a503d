import { Button, Text } from "@mantine/core";
import type { ReactElement } from "react";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { describeBoundary, placeOf, useKindForms } from "../../kinds/kinds.ts";
import { isDirect, takesLocalFiles } from "../draft.ts";
import { Locked, Section } from "../Section.tsx";
import type { StepProps } from "../step-props.ts";
import type { Reach } from "../use-reach.ts";
import { ColumnsEditor } from "./ColumnsEditor.tsx";
import { DefaultsFields } from "./DefaultsFields.tsx";
import { MaskingFields } from "./MaskingFields.tsx";
import { ReadingFields } from "./ReadingFields.tsx";

const MASKED_BY_GATEWAY =
  "The gateway replaces each match before it sends a line, so the text never reaches a browser.";
const MASKED_IN_PAGE =
  "The page replaces each match in rows, exports and snapshots. The viewer still has the files. A pattern that spells out a secret applies only for those who may edit the source.";

/** Stands in for the kind's own section, which would ask the back end. */
function NotBrowsed({ draft, reach }: { draft: Source; reach: Reach }): ReactElement {
  return (
    <Section title="Scope" about="What the source may read.">
      <Text size="sm" style={{ overflowWrap: "anywhere" }}>
        {[placeOf(draft), describeBoundary(draft)].filter(Boolean).join(" · ")}
      </Text>
      {reach.mayBrowse ? (
        <Button variant="default" w="fit-content" onClick={() => reach.setAsked(true)}>
          Connect and list what is there
        </Button>
      ) : (
        <Text size="sm" c="dimmed">
          {reach.lacks
            ? `Changing this, or the masking, needs ${reach.lacks}.`
            : "Nothing can be listed with the connection as it is."}
        </Text>
      )}
    </Section>
  );
}

export function ScopeStep({ reach, ...props }: StepProps & { reach: Reach }): ReactElement {
  const { draft, saved } = props;
  const browses = reach.mayBrowse && !reach.isUnasked;
  const isLocked = saved !== undefined && reach.lacks !== null;
  const { Scope } = useKindForms()[draft.kind];
  return (
    <>
      {browses ? <Scope {...props} /> : <NotBrowsed draft={draft} reach={reach} />}
      <Section
        title="Columns"
        about="What the editors offer: the name, its values, and grouping by it. None of this hides data."
      >
        <ColumnsEditor key={`${draft.kind} ${browses}`} {...props} browses={browses} />
      </Section>
      <Section title="Defaults" about="What the explorer opens with, unless a link says otherwise.">
        <DefaultsFields {...props} />
      </Section>
      {!can(draft, "isTable") && !can(draft, "merges") && (
        <Section title="Reading" about="The time zone is for times that are written without one.">
          <ReadingFields {...props} locked={isLocked && draft.masking.length > 0} />
        </Section>
      )}
      {((!isDirect(draft) && !can(draft, "merges")) || draft.masking.length > 0) && (
        <Section title="Masking" about={takesLocalFiles(draft) ? MASKED_IN_PAGE : MASKED_BY_GATEWAY}>
          <Locked when={isLocked}>
            <MaskingFields {...props} />
          </Locked>
        </Section>
      )}
    </>
  );
}
