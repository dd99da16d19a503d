import { removeTerm, topLevelTerms } from "../../src-worker/language/edit-query.ts";
import { parseQuery } from "../../src-worker/language/parse-query.ts";
import { fieldsOfQuery } from "../../src-worker/language/walk.ts";
import type { Explorer } from "../explorer/state/store.ts";
import { writeSavedState } from "../explorer/state/url.ts";
import { pinning } from "../explorer/toolbar/time-range.ts";

/** `time > ago(1h)` means other rows tomorrow, and a snapshot's rows alone may group into other patterns. */
const UNSTABLE_FIELDS = ["time", "pattern"];

/**
 * The view that a snapshot opens on, which must show all of its rows on any day. The file holds only the matches, so
 * whatever is left out here has already done its work.
 */
export function frozenState(explorer: Explorer): string {
  const { state, defaults, status } = explorer;
  const { columns } = status;
  const query = topLevelTerms(state.query, columns)
    .filter((term) =>
      fieldsOfQuery(parseQuery(term, columns)).some(({ path }) => UNSTABLE_FIELDS.includes(path.join())),
    )
    .reduce((rest, term) => removeTerm(rest, term, columns), state.query);
  return writeSavedState({ ...state, ...pinning(explorer), query, scope: {}, sample: null }, defaults);
}
