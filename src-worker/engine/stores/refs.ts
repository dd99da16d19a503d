import { order } from "../../language/compare.ts";
import { EVERY_ROW } from "../../language/stages/plan.ts";
import type { Dataset } from "../../model/dataset.ts";
import { hashText } from "../../model/hash.ts";
import { stringifyJson } from "../../model/json.ts";
import type { Row, RowRef } from "../../model/row.ts";
import { joinNanos, type Nanos } from "../../model/time.ts";

/**
 * A held row's ref counts the rows of its time that came before it, and a store sends other rows for each query. So
 * the rows of a store go by `MS.SUBMS.CONTENT.1.COPY`, where COPY counts only the rows that are the same in everything.
 * Links hold these refs, so the form is fixed.
 */
const CONTENT_REF = /^(-?\d+)\.(\d+)\.[0-9a-z]+\.1\.\d+$/;
const ANY_CLOCK = { nowMs: 0, timeZone: "UTC" };

function stemOf({ ref, text, columns, extras: { attributes = {}, resource = {} } }: Row): string {
  const content = hashText(text + stringifyJson([columns, attributes, resource])).toString(36);
  return `${ref.split(".", 2).join(".")}.${content}.1`;
}

const twinOf = ({ ref }: Row): number => Number(ref.slice(ref.lastIndexOf(".") + 1));

/** The refs by content of some rows, by their held refs. */
function contentRefs(rows: readonly Row[]): Map<RowRef, RowRef> {
  const copies = new Map<string, number>();
  const refs = new Map<RowRef, RowRef>();
  for (const row of rows.toSorted((a, b) => twinOf(a) - twinOf(b))) {
    if (refs.has(row.ref)) continue;
    const stem = stemOf(row);
    copies.set(stem, (copies.get(stem) ?? -1) + 1);
    refs.set(row.ref, `${stem}.${copies.get(stem)}`);
  }
  return refs;
}

function rowsAt(dataset: Dataset, time: Nanos, limit: number, signal: AbortSignal): Promise<Row[]> {
  const range = { from: time, to: time + 1n };
  return dataset.select({ query: EVERY_ROW, range, clock: ANY_CLOCK }).rows("oldest", 0, limit, signal);
}

export function timeOfRef(ref: RowRef): Nanos | undefined {
  const [, ms, subMs] = CONTENT_REF.exec(ref) ?? [];
  return ms === undefined || !Number.isSafeInteger(Number(ms)) ? undefined : joinNanos(Number(ms), Number(subMs));
}

/** Gives a run of a dataset's rows their refs by content. Only the oldest of them can have copies before the run. */
export async function withContentRefs(dataset: Dataset, rows: Row[], signal: AbortSignal): Promise<Row[]> {
  const [time] = [rows[0], rows.at(-1)].flatMap((row) => row?.time ?? []).sort(order);
  if (time === undefined) return rows;
  const twins = rows.reduce((most, row) => (row.time === time ? Math.max(most, twinOf(row)) : most), 0);
  const refs = contentRefs([...(twins > 0 ? await rowsAt(dataset, time, twins, signal) : []), ...rows]);
  return rows.map((row) => ({ ...row, ref: refs.get(row.ref)! }));
}

/** The ref that the dataset has for a row, or null if it does not hold it. A held ref stays as it is. */
export async function heldRef(dataset: Dataset, ref: RowRef, signal: AbortSignal): Promise<RowRef | null> {
  const time = timeOfRef(ref);
  if (time === undefined) return ref;
  const refs = contentRefs(await rowsAt(dataset, time, Number.POSITIVE_INFINITY, signal));
  return [...refs].find(([, byContent]) => byContent === ref)?.[0] ?? null;
}
