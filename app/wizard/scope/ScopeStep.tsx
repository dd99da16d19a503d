import type { ReactElement } from "react";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import { useKindForms } from "../../kinds/kinds.ts";
import { isDirect, takesLocalFiles } from "../draft.ts";
import { Section } from "../Section.tsx";
import type { StepProps } from "../step-props.ts";
import { ColumnsEditor } from "./ColumnsEditor.tsx";
import { DefaultsFields } from "./DefaultsFields.tsx";
import { MaskingFields } from "./MaskingFields.tsx";
import { ReadingFields } from "./ReadingFields.tsx";

const MASKED_BY_GATEWAY =
  "The gateway replaces each match before it sends a line, so the text never reaches a browser.";
const MASKED_IN_PAGE = "The page replaces each match in rows, exports and snapshots. The viewer still has the files.";

export function ScopeStep(props: StepProps): ReactElement {
  const { draft } = props;
  const { Scope } = useKindForms()[draft.kind];
  return (
    <>
      <Scope {...props} />
      <Section
        title="Columns"
        about="What the editors offer: the name, its values, and grouping by it. None of this hides data."
      >
        <ColumnsEditor key={draft.kind} {...props} />
      </Section>
      <Section title="Defaults" about="What the explorer opens with, unless a link says otherwise.">
        <DefaultsFields {...props} />
      </Section>
      {!can(draft, "isTable") && (
        <Section title="Reading" about="The time zone is for times that are written without one.">
          <ReadingFields {...props} />
        </Section>
      )}
      {(!isDirect(draft) || draft.masking.length > 0) && (
        <Section title="Masking" about={takesLocalFiles(draft) ? MASKED_IN_PAGE : MASKED_BY_GATEWAY}>
          <MaskingFields {...props} />
        </Section>
      )}
    </>
  );
}
