import { standardSynonym } from "../../../src-worker/model/levels.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import type { Tally, TallyRequest, Wanted, Window } from "../../../src-worker/model/store-request.ts";
import { ALWAYS, and, isNever, NEVER, not } from "./condition.ts";
import { type Bounds, PushDown } from "./push-down.ts";
import type { LogStore, ReadOptions } from "./store.ts";

/** What of a request may go to the store, and the counts that come of it. */

const isEverything = (wanted: Wanted): boolean => wanted.type === "and" && wanted.terms.length === 0;

/**
 * A store has the lines as they were before masking and operators. What it found or counted there would not be what
 * the query means, and would confirm a guess at what the source hides.
 */
const altersRows = ({ masking, operators }: ConnectedSource): boolean => masking.length + operators.length > 0;

export async function boundsOf(
  store: LogStore,
  source: ConnectedSource,
  wanted: Wanted,
  window: Window,
  signal: AbortSignal,
): Promise<Bounds> {
  if (isEverything(wanted)) return { maybe: ALWAYS, sure: ALWAYS };
  if (altersRows(source)) return { maybe: ALWAYS, sure: NEVER };
  return new PushDown(await store.vocabulary(window, signal)).bounds(wanted);
}

export async function tallyOf(
  store: LogStore,
  source: ConnectedSource,
  wanted: Wanted,
  { by, ...steps }: TallyRequest,
  options: ReadOptions,
): Promise<Tally> {
  const { maybe, sure } = await boundsOf(store, source, wanted, steps, options.signal);
  if (steps.fromMs >= steps.toMs || isNever(maybe)) return { cells: [], doubtful: 0 };
  if (by) {
    const isLevel = by.path.join(".") === "severity";
    // A row's level is shown whatever its source masks, and only known words are given.
    if (altersRows(source) && !isLevel) return { cells: [] };
    const fields = new PushDown(await store.vocabulary(steps, options.signal)).fieldsOf(by.path) ?? [];
    if (!fields.some(({ values }) => values)) return { cells: [] };
    const cells = await store.count(maybe, { ...steps, by: { fields, limit: by.limit } }, options);
    if (!isLevel) return { cells };
    const keepsOthers = Boolean(source.severity_column) && !altersRows(source);
    return {
      cells: cells.flatMap(({ value = "", ...cell }) => {
        const level = standardSynonym(String(value)) ?? (keepsOthers ? String(value) : "");
        return level ? { ...cell, value: level } : [];
      }),
    };
  }
  const doubt = steps.stepMs === undefined ? and(maybe, not(sure)) : NEVER;
  const cells = store.count(maybe, steps, options);
  const doubts = isNever(doubt) ? [] : isNever(sure) ? cells : store.count(doubt, steps, options);
  const counts = await Promise.all([cells, doubts]);
  return { cells: counts[0], doubtful: counts[1].reduce((sum, { rows }) => sum + rows, 0) };
}
