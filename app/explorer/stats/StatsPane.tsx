import { type ReactElement, useMemo } from "react";
import { ResultPane } from "../result/ResultPane.tsx";
import { useColumns, useExplorerStore, useSetting } from "../state/context.ts";
import { type Grouping, nameOfItem, statsQuestionOf, withGrouping } from "./grouping.ts";
import { StatsBuilder } from "./StatsBuilder.tsx";

/** The builder, above what the query gives. A query that does not group gets a grouping, which the first edit writes. */
export function StatsPane(): ReactElement {
  const store = useExplorerStore();
  const columns = useColumns();
  const query = useSetting("query");
  const statsBy = useSetting("statsBy");
  const statsMeasure = useSetting("statsMeasure");
  const statsApdex = useSetting("statsApdex");
  const statsPlot = useSetting("statsPlot");
  const question = useMemo(
    () => statsQuestionOf({ query, statsBy, statsMeasure, statsApdex, statsPlot }, columns),
    [query, statsBy, statsMeasure, statsApdex, statsPlot, columns],
  );

  function write(text: string, chartOf = store.getState().state.chartOf): void {
    const { defaults, update } = store.getState();
    update({ query: text, chartOf, statsBy: defaults.statsBy, statsMeasure: "", statsApdex: null, statsPlot: "" });
  }

  /** Whoever adds a figure wants to see it, and the chart would otherwise stay with the first. */
  function regroup(grouping: Grouping): void {
    const added = grouping.figures[question.grouping.figures.length];
    write(withGrouping(query, grouping, columns), added && nameOfItem(added));
  }

  return (
    <ResultPane query={question.query} chartQuery={question.chartQuery} onQuery={write}>
      <StatsBuilder grouping={question.grouping} onChange={regroup} />
    </ResultPane>
  );
}
