import { type ReactElement, useMemo } from "react";
import { ResultPane } from "../result/ResultPane.tsx";
import { useColumns, useExplorerStore, useSetting } from "../state/context.ts";
import { type Grouping, statsQuestionOf, withGrouping } from "./grouping.ts";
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

  function write(text: string): void {
    const { defaults, update } = store.getState();
    update({ query: text, statsBy: defaults.statsBy, statsMeasure: "", statsApdex: null, statsPlot: "" });
  }

  const regroup = (grouping: Grouping): void => write(withGrouping(query, grouping, columns));
  return (
    <ResultPane query={question.query} chartQuery={question.chartQuery} onQuery={write}>
      <StatsBuilder grouping={question.grouping} onChange={regroup} />
    </ResultPane>
  );
}
