import { Button, CloseButton, Code, Text } from "@mantine/core";
import { IconPointer, IconWand } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { DEFAULT_KIND } from "../../../src-worker/model/kinds/kinds.ts";
import type { ExtractRule } from "../../../src-worker/model/source/severity-rules.ts";
import { newDraft } from "../draft.ts";
import { workbench } from "../workbench.ts";
import classes from "./Preview.module.css";
import type { TextSelection } from "./PreviewTable.tsx";
import type { PreviewLine } from "./preview.ts";

async function propose(
  { line, from, to }: TextSelection,
  unknown: string[],
): Promise<{ rule: ExtractRule; gain: number }> {
  const rule = await workbench.proposeRegex(line, { from, to });
  const traces = await workbench.previewSeverity(
    { ...newDraft(DEFAULT_KIND), severity_rules: { extract: [rule], remap: [] } },
    unknown,
  );
  return { rule, gain: traces.filter(({ extracted }) => extracted !== null).length };
}

interface Props {
  selection: TextSelection | null;
  lines: readonly PreviewLine[];
  onAdd(rule: ExtractRule): void;
  onDismiss(): void;
}

/** The strip under the preview: a regex for the selected text, or how to get one. */
export function Proposal({ selection, lines, onAdd, onDismiss }: Props): ReactElement {
  const unknown = lines.filter(({ extracted }) => extracted === null).map(({ text }) => text);
  const { data, error } = useQuery({
    queryKey: ["proposal", selection, unknown.length],
    queryFn: () => selection && propose(selection, unknown),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  if (!selection || !data) {
    return (
      <div className={classes.proposal}>
        <IconPointer size={15} />
        {error?.message ?? "Select the level in any line, and a regex is proposed for it."}
      </div>
    );
  }
  const { rule, gain } = data;
  return (
    <section className={classes.proposal} aria-label="Proposed rule" data-offered>
      <IconWand size={16} />
      <Code className={classes.proposed}>{rule.type === "regex" && rule.pattern}</Code>
      <Text size="xs" flex={1} role="status" style={{ whiteSpace: "nowrap" }}>
        {unknown.length > 0 && `reads ${gain} of the ${unknown.length} UNKNOWN`}
      </Text>
      <Button size="compact-sm" fz="xs" flex="none" onClick={() => onAdd(rule)}>
        Add this rule
      </Button>
      <CloseButton size="sm" aria-label="Dismiss the proposal" onClick={onDismiss} />
    </section>
  );
}
