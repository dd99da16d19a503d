import type { View } from "../../../src-worker/engine/api.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import { UNBOUNDED, UNIT_MS } from "../../../src-worker/model/time.ts";
import { linkTo } from "../../shell/hosting.ts";
import { LOCAL_SNAPSHOT } from "../../snapshots/local-snapshot.ts";
import { columnsOf } from "../grid/field-list.ts";
import { textOf } from "../grid/LogRow.tsx";
import { SHOW_LOGS } from "../state/actions.ts";
import type { ExplorerState } from "../state/explorer-state.ts";
import type { Explorer } from "../state/store.ts";
import { writeState } from "../state/url.ts";
import { pinning } from "../toolbar/time-range.ts";
import type { Entry, Report } from "./markdown.ts";
import { type MarkedRow, rangeWith, rawLineOf, timeOf } from "./marked-rows.ts";
import type { Mark } from "./marks.ts";

/** How much a row's link shows on either side of it. */
const LINK_REACH_MS = 5 * UNIT_MS.m;

/** The timeline with links that show the same on any day, and need no saved view. */
export async function reportOf(explorer: Explorer, view: View, rows: Map<RowRef, MarkedRow | null>): Promise<Report> {
  const { state, defaults, source, record, route, input } = explorer;
  const linkOf = (linked: ExplorerState): string => linkTo(`${route}?${writeState(linked, defaults)}`);

  /** It has no query, which might leave the row out, and no marks, which would make every link long. */
  function linkToRow({ ref, timeMs }: Mark): string {
    const { fields, timeZone, clocks, scope, raw } = state;
    const bound = (byMs: number): string => (timeMs === null ? UNBOUNDED : String(timeMs + byMs));
    const place = { from: bound(-LINK_REACH_MS), to: bound(LINK_REACH_MS), row: ref };
    const bare = { query: "", marks: [], timeline: false };
    return linkOf({ ...defaults, fields, timeZone, clocks, scope, raw, ...SHOW_LOGS, ...bare, ...place });
  }

  async function entryOf(mark: Mark): Promise<Entry> {
    const row = rows.get(mark.ref);
    const entry = { time: row?.time ?? timeOf(mark), note: mark.note, link: linkToRow(mark) };
    if (!row) return entry;
    const sides = columnsOf(row.fields, source).filter(({ stretches }) => !stretches);
    const labels = [row.severity, ...sides.map(({ position }) => textOf(row.cells[position] ?? []))];
    const line = (await rawLineOf(view, row)) ?? row.cells.map(textOf).join(" ");
    return { ...entry, row: { labels, line } };
  }

  const fixed = { ...state, ...pinning(explorer), ...SHOW_LOGS, view: "", rawSql: "", timeline: true };
  return {
    title: record.source.name,
    timeZone: state.timeZone,
    link: linkOf({ ...fixed, ...rangeWith(fixed, view, state.marks) }),
    needsFiles: input.type === "files" || route.endsWith(`/snapshots/${LOCAL_SNAPSHOT}`),
    entries: await Promise.all(state.marks.map(entryOf)),
  };
}
