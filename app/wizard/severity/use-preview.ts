import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { extractProblem, type PatternLimits, remapProblem } from "../problems.ts";
import { ruleId } from "../rule-id.ts";
import { workbench } from "../workbench.ts";
import type { PreviewLine } from "./preview.ts";

/** Runs the rules over the lines. A rule that is half typed or has run away is left out, so the others still show. */
export function usePreview(draft: Source, lines: string[], limits: PatternLimits): UseQueryResult<PreviewLine[]> {
  const extract = draft.severity_rules.extract.filter((rule) => !extractProblem(rule, limits));
  const remap = draft.severity_rules.remap.filter((rule) => !remapProblem(rule, limits));
  const ids = { extract: extract.map(ruleId), remap: remap.map(ruleId) };
  return useQuery({
    queryKey: ["severity-preview", extract, remap, ids, draft.operators, ruleId(lines)],
    queryFn: async () => {
      const traces = await workbench.previewSeverity({ ...draft, severity_rules: { extract, remap } }, lines);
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
