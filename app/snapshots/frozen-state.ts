import type { SnapshotHeader } from "../../src-worker/engine/api.ts";
import { removeTerm, topLevelTerms } from "../../src-worker/language/edit-query.ts";
import { parseQuery } from "../../src-worker/language/parse-query.ts";
import { fieldsOfQuery } from "../../src-worker/language/walk.ts";
import type { RowRef } from "../../src-worker/model/row.ts";
import { UNBOUNDED } from "../../src-worker/model/time.ts";
import { isLive } from "../explorer/state/explorer-state.ts";
import type { Explorer } from "../explorer/state/store.ts";
import { writeSavedState } from "../explorer/state/url.ts";
import { pinning } from "../explorer/toolbar/time-range.ts";

/** A snapshot's rows alone may group into other patterns. */
const UNSTABLE_FIELD = "pattern";
/** The most that passed between pinning a live view's end and stamping its snapshot. */
const STAMP_DELAY_MS = 2000;

/**
 * The view that a snapshot opens on, which must show all of its rows on any day. The file holds only the matches, so
 * whatever is left out here has already done its work. `refs` are those that the marked rows have in the file.
 */
export function frozenState(explorer: Explorer, refs: (RowRef | null)[] = []): string {
  const { state, defaults, status } = explorer;
  const { columns } = status;
  const query = topLevelTerms(state.query, columns)
    .filter((term) => fieldsOfQuery(parseQuery(term, columns)).some(({ path }) => path.join() === UNSTABLE_FIELD))
    .reduce((rest, term) => removeTerm(rest, term, columns), state.query);
  // Rows still arrive while the file is written, with any time, so a live view gets no end.
  const end = isLive(state) && { to: UNBOUNDED };
  const marks = state.marks.map((mark, index) => ({ ...mark, ref: refs[index] ?? mark.ref }));
  return writeSavedState({ ...state, ...pinning(explorer), ...end, query, marks, scope: {}, sample: null }, defaults);
}

/**
 * The view to open a snapshot on. The first release ended a live view at the moment of writing, which hid the rows
 * that had a later time or none. Lifting an end can show nothing but the snapshot's own matches.
 */
export function thawedState({ state, createdAt }: Pick<SnapshotHeader, "state" | "createdAt">): string {
  const params = new URLSearchParams(state);
  const delayMs = Date.parse(createdAt) - Number(params.get("to"));
  if (delayMs >= 0 && delayMs < STAMP_DELAY_MS) params.set("to", UNBOUNDED);
  return params.toString();
}
