import { notifications } from "@mantine/notifications";
import { useCallback } from "react";
import type { ResultChart, ResultColumn, ResultWindow, View } from "../../../src-worker/engine/api.ts";
import { printPath } from "../../../src-worker/language/print.ts";
import { lineageOf } from "../../../src-worker/language/stages/columns.ts";
import { parsePlan } from "../../../src-worker/language/stages/parse-plan.ts";
import { quote } from "../../../src-worker/language/strings.ts";
import { isAbort, messageOf } from "../../../src-worker/model/errors.ts";
import { engine } from "../../engine/client.ts";
import { SHOW_LOGS } from "../state/actions.ts";
import { useExplorerStore } from "../state/context.ts";
import type { Explorer, ExplorerStore } from "../state/store.ts";
import { type Answer, REST_MS, useAnswer } from "../state/use-answer.ts";

/** More than a screen holds, so that a result which is not scrolled takes one call. */
const FIRST_ROWS = 160;

/** A part of a result, with the view that gives the same again, however many rows have come since. */
export interface ShownTable extends ResultWindow {
  view: View;
}

export interface ShownChart extends ResultChart {
  view: View;
  columns: ResultColumn[];
  /** The figures that are drawn together unless one is chosen, and all that can be. */
  usual: string[];
  choices: string[];
}

export interface ShownResult {
  table: ShownTable;
  chart: ShownChart | null;
}

/** A click names a row by its place, and new rows change the places. */
export function heldStill(view: View, query: string, { status }: Explorer): View {
  const isGrowing = status.phase === "following" || (status.phase === "loading" && status.holdsRows);
  return { ...view, query, asOf: view.asOf ?? (isGrowing ? status.mark : undefined) };
}

/** One axis has one unit, so the first figure is drawn with those of its kind. `chosen` draws one alone. */
async function chartOf(
  { view, columns }: ShownTable,
  chosen: string,
  sourceColumns: string[],
  signal: AbortSignal,
): Promise<ShownChart> {
  const lineage = lineageOf(parsePlan(view.query, sourceColumns).stages, () => null);
  const kindOf = (column: ResultColumn): string => `${column.unit} ${lineage[columns.indexOf(column)]?.isTotal}`;
  const figures = columns.filter(({ role, type }) => role === "figure" && type === "number");
  const usual = figures.filter((figure, _, [first = figure]) => kindOf(figure) === kindOf(first));
  const named = figures.filter(({ name }) => name === chosen);
  const drawn = named.length > 0 ? named : usual;
  const kept = columns.filter((column) => column.role === "key" || drawn.includes(column));
  const list = kept.map(({ name }) => `${printPath([name])} as ${quote(name)}`).join(", ");
  const narrowed = drawn.length === figures.length ? view : { ...view, query: `${view.query} | fields ${list}` };
  return {
    ...(await engine.resultChart(narrowed, signal)),
    view: narrowed,
    columns: narrowed === view ? columns : kept,
    usual: usual.map(({ name }) => name),
    choices: figures.map(({ name }) => name),
  };
}

/** The first rows of `query`, and unless `chartQuery` is null, its chart. */
export function useResult(query: string, chartQuery: string | null, figure: string): Answer<ShownResult> {
  const store = useExplorerStore();
  const ask = useCallback(
    async (asked: View, signal: AbortSignal): Promise<ShownResult> => {
      const explorer = store.getState();
      const tableOf = async (text: string, rows: number): Promise<ShownTable> => {
        const view = heldStill(asked, text, explorer);
        return { ...(await engine.result(view, 0, rows, signal)), view };
      };
      const table = await tableOf(query, FIRST_ROWS);
      if (chartQuery === null) return { table, chart: null };
      const charted = chartQuery === query ? table : await tableOf(chartQuery, 0);
      return { table, chart: await chartOf(charted, figure, explorer.status.columns, signal) };
    },
    [store, query, chartQuery, figure],
  );
  return useAnswer(ask, REST_MS.tool);
}

/** Shows the log rows behind a row of the result that `view` gives, or behind one of its cells. */
export async function showRowsBehind(store: ExplorerStore, view: View, row: number, column: number): Promise<void> {
  const { question } = store.getState();
  try {
    const query = await engine.rowsBehind(view, row, column, new AbortController().signal);
    if (store.getState().question !== question) return;
    if (query !== null) store.getState().update({ query, ...SHOW_LOGS });
    else notifications.show({ message: "This row merges more groups than a query can list" });
  } catch (error) {
    if (!isAbort(error)) notifications.show({ color: "red", message: messageOf(error) });
  }
}
