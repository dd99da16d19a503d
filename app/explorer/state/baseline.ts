import { faultOf } from "../../../src-worker/language/faults.ts";
import { parseQuery } from "../../../src-worker/language/parse-query.ts";
import { printFieldRef } from "../../../src-worker/language/print.ts";
import { fieldsOfQuery } from "../../../src-worker/language/walk.ts";
import type { Baseline } from "../../../src-worker/model/suspects.ts";
import { joinNanos, parseDurationMs } from "../../../src-worker/model/time.ts";
import type { ExplorerState } from "./explorer-state.ts";

/**
 * What the URL's `baseline` means: nothing for the rows before the incident, a duration such as `1d` for the same
 * stretch that much earlier, `FROM..TO` in epoch milliseconds, or a condition such as `version = "1.4"`.
 */

/** The next stretch that is dragged on the histogram becomes the baseline. */
export const TO_BE_DRAGGED = "drag";

export function draggedBaseline(fromMs: number, toMs: number): string {
  return `${fromMs}..${toMs}`;
}

/** Null for text that names no baseline. */
export function readBaseline(text: string): Baseline | null {
  if (text === "" || text === TO_BE_DRAGGED) return { type: "before" };
  const byMs = parseDurationMs(text);
  if (byMs) return { type: "earlier", byMs };
  const [, from, to] = /^(-?\d{1,15})\.\.(-?\d{1,15})$/.exec(text) ?? [];
  if (from && to) return { type: "range", range: { from: joinNanos(Number(from)), to: joinNanos(Number(to)) } };
  const [field] = faultOf(() => parseQuery(text, [])) ? [] : fieldsOfQuery(parseQuery(text, []));
  return field ? { type: "value", field: printFieldRef(field), term: text } : null;
}

/** How far before its range the explorer has to read, to have its baseline's rows. */
export function baselineReachMs({ tab, baseline }: ExplorerState): number {
  return tab === "changes" ? (parseDurationMs(baseline) ?? 0) : 0;
}
