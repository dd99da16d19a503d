import type { ReactElement } from "react";
import { TableStep } from "../clickhouse/TableStep.tsx";
import { isDirect } from "../draft.ts";
import { Section } from "../Section.tsx";
import type { StepProps } from "../step-props.ts";
import { ColumnsEditor } from "./ColumnsEditor.tsx";
import { DefaultsFields } from "./DefaultsFields.tsx";
import { MaskingFields } from "./MaskingFields.tsx";
import { ReadingFields } from "./ReadingFields.tsx";
import { DockerScope, KubernetesScope, MatchedFiles } from "./ScopeFields.tsx";

const BOUNDARY = "Viewers can narrow this, and never widen it. With nothing chosen there is no limit.";
const MASKED_BY_GATEWAY =
  "The gateway replaces each match before it sends a line, so the text never reaches a browser.";
const MASKED_IN_PAGE = "The page replaces each match in rows, exports and snapshots. The viewer still has the files.";

export function ScopeStep(props: StepProps): ReactElement {
  const { draft, onChange, saved } = props;
  const droppedFiles = draft.kind === "file" && !draft.include;
  return (
    <>
      {draft.kind === "docker" && (
        <Section title="Scope" about={`${BOUNDARY} In a typed name, * stands for any text.`}>
          <DockerScope {...props} />
        </Section>
      )}
      {draft.kind === "kubernetes" && (
        <Section title="Scope" about={`${BOUNDARY} Type a namespace if the account may not list them.`}>
          <KubernetesScope {...props} />
        </Section>
      )}
      {draft.kind === "file" && Boolean(draft.include?.length) && (
        <Section title="Scope" about="Files that match later join by themselves.">
          <MatchedFiles {...props} />
        </Section>
      )}
      {draft.kind === "clickhouse" && (
        <Section title="Table" about="Filters, the histogram and facets run in ClickHouse, on this table only.">
          <TableStep draft={draft} editing={saved?.slug} onChange={onChange} />
        </Section>
      )}
      <Section
        title="Columns"
        about="What the editors offer: the name, its values, and grouping by it. None of this hides data."
      >
        <ColumnsEditor {...props} />
      </Section>
      <Section title="Defaults" about="What the explorer opens with, unless a link says otherwise.">
        <DefaultsFields {...props} />
      </Section>
      {draft.kind !== "clickhouse" && (
        <Section title="Reading" about="The time zone is for times that are written without one.">
          <ReadingFields {...props} />
        </Section>
      )}
      {(!isDirect(draft) || draft.masking.length > 0) && (
        <Section title="Masking" about={droppedFiles ? MASKED_IN_PAGE : MASKED_BY_GATEWAY}>
          <MaskingFields {...props} />
        </Section>
      )}
    </>
  );
}
