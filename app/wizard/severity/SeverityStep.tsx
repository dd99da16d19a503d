import { Anchor, Box, Button, Text } from "@mantine/core";
import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import type { ExtractRule, SeverityRules } from "../../../src-worker/model/source/severity-rules.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { Loading } from "../../shell/Page.tsx";
import { LayoutBar } from "../layouts/LayoutBar.tsx";
import { extractProblem, type PatternLimits, remapProblem } from "../problems.ts";
import { ruleId } from "../rule-id.ts";
import type { StepProps } from "../step-props.ts";
import type { Sample } from "../use-sample.ts";
import { workbench } from "../workbench.ts";
import { LevelSummary } from "./LevelSummary.tsx";
import classes from "./Preview.module.css";
import { PreviewTable, type TextSelection } from "./PreviewTable.tsx";
import { Proposal } from "./Proposal.tsx";
import { type LineFilter, type PreviewLine, passes } from "./preview.ts";
import { RulesPanel } from "./RulesPanel.tsx";
import { SampleControls } from "./SampleControls.tsx";
import { SuggestButton } from "./SuggestButton.tsx";

/** Runs the rules over the lines. A rule that is half typed or has run away is left out, so the others still show. */
function usePreview(draft: Source, { lines, levels }: Sample, limits: PatternLimits): UseQueryResult<PreviewLine[]> {
  const extract = draft.severity_rules.extract.filter((rule) => !extractProblem(rule, limits));
  const remap = draft.severity_rules.remap.filter((rule) => !remapProblem(rule, limits));
  const ids = { extract: extract.map(ruleId), remap: remap.map(ruleId) };
  return useQuery({
    queryKey: [
      "severity-preview",
      extract,
      remap,
      ids,
      draft.operators,
      draft.layouts,
      ruleId(lines),
      levels && ruleId(levels),
    ],
    queryFn: async () => {
      const traces = await workbench.previewSeverity({ ...draft, severity_rules: { extract, remap } }, lines, levels);
      return traces.map((trace, index) => ({
        ...trace,
        index,
        ruleIds: { extract: ids.extract[trace.extractRule ?? -1], remap: ids.remap[trace.remapRule ?? -1] },
      }));
    },
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
}

function NoLines({ sample }: { sample: Sample }): ReactElement {
  if (sample.loading) return <Loading label="Fetching recent lines" />;
  const paste = sample.origin === "source" && (
    <Button variant="default" onClick={() => sample.setOrigin?.("pasted")}>
      Paste lines instead
    </Button>
  );
  if (sample.error) {
    return (
      <Box p="md">
        <ErrorNotice title="No lines could be read" error={sample.error} onRetry={sample.reload}>
          {paste}
        </ErrorNotice>
      </Box>
    );
  }
  return (
    <div className={classes.empty}>
      {paste
        ? "The source has no recent lines."
        : "Each pasted line will show here with its rule, its value and its level."}
      {paste}
    </div>
  );
}

export function SeverityStep({
  draft,
  onChange,
  sample,
  limits,
  layoutsLocked,
}: StepProps & { sample: Sample; limits: PatternLimits; layoutsLocked: boolean }): ReactElement {
  const rules = draft.severity_rules;
  const setRules = (next: SeverityRules): void => onChange({ ...draft, severity_rules: next });
  const { data: lines = [], error } = usePreview(draft, sample, limits);
  const [chosenFilter, onFilter] = useState<LineFilter>(null);
  const [selected, setSelection] = useState<TextSelection | null>(null);
  // A proposal goes when its line does.
  const isShown = (line: string): boolean =>
    lines.some(({ text }) => text === line) || (sample.origin === "pasted" && sample.pasted.includes(line));
  const selection = selected && isShown(selected.line) ? selected : null;
  const ids = [...rules.extract, ...rules.remap].map(ruleId);
  const filter = chosenFilter && "ruleId" in chosenFilter && !ids.includes(chosenFilter.ruleId) ? null : chosenFilter;
  const preview = { lines, filter, onFilter };
  const listed = lines.filter((line) => passes(line, filter));

  const addProposed = (rule: ExtractRule): void => {
    // Before the rule that reads the line now, or it would never apply. For an UNKNOWN line, last.
    const reader = lines.find(({ text }) => text === selection?.line)?.ruleIds.extract;
    const at = rules.extract.findIndex((each) => ruleId(each) === reader);
    setRules({ ...rules, extract: rules.extract.toSpliced(at < 0 ? rules.extract.length : at, 0, { ...rule }) });
    setSelection(null);
    onFilter(null);
    document.getSelection()?.removeAllRanges();
  };

  return (
    <div className={classes.step}>
      <div className={classes.rules}>
        <RulesPanel
          rules={rules}
          onChange={setRules}
          column={draft.severity_column}
          limits={limits}
          preview={preview}
        />
      </div>
      <section className={classes.preview} aria-label="Live preview">
        <SampleControls draft={draft} sample={sample} onSelect={setSelection}>
          {!draft.severity_column && <SuggestButton lines={sample.lines} rules={rules} onChange={setRules} />}
        </SampleControls>
        {!can(draft, "isTable") && (
          <LayoutBar draft={draft} onChange={onChange} lines={sample.lines} locked={layoutsLocked} />
        )}
        {error && (
          <Box px="md" pb="sm">
            <ErrorNotice error={error} />
          </Box>
        )}
        {sample.lines.length === 0 ? (
          <NoLines sample={sample} />
        ) : (
          <>
            <LevelSummary {...preview} />
            {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard has to be able to scroll it */}
            <section className={classes.scroller} aria-label="Previewed lines" tabIndex={0}>
              <PreviewTable lines={listed} rules={rules} onSelect={setSelection} />
              {filter && (
                <Text size="xs" c="dimmed" p="md">
                  {listed.length} of {lines.length} lines are listed.{" "}
                  <Anchor component="button" inherit underline="always" onClick={() => onFilter(null)}>
                    List all
                  </Anchor>
                </Text>
              )}
            </section>
            {!draft.severity_column && (
              <Proposal selection={selection} lines={lines} onAdd={addProposed} onDismiss={() => setSelection(null)} />
            )}
          </>
        )}
      </section>
    </div>
  );
}
