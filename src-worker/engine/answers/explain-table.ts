import { findErrorBurst } from "../../explain/onset.ts";
import { TRACE_FIELDS } from "../../explain/read-events.ts";
import { errorSuspects, type ServiceErrors } from "../../explain/suspects.ts";
import { parseField } from "../../language/parse-fields.ts";
import { parseQuery } from "../../language/parse-query.ts";
import { printKeyEquals, printPath } from "../../language/print.ts";
import { readField } from "../../language/resolve.ts";
import { quote } from "../../language/strings.ts";
import { countOf } from "../../model/count-of.ts";
import type { Filter } from "../../model/dataset.ts";
import { valueToText } from "../../model/json.ts";
import { isErrorLevel } from "../../model/levels.ts";
import type { Row } from "../../model/row.ts";
import type { Suspect } from "../../model/suspects.ts";
import type { Query } from "../../model/syntax.ts";
import { joinNanos, type TimeRange } from "../../model/time.ts";
import type { HeldRows, Session } from "../session.ts";
import { visitFields } from "./fields.ts";
import { edgesFor } from "./histogram.ts";

/** What stands in for all rows where a source keeps them to itself: whole traces, and counts made at the source. */

/** Up to this many rows are fetched. */
const MAX_ROWS = 60_000;
const TRACES_PER_PART = 400;
const MAX_SERVICES = 200;
const ONSET_BUCKETS = 120;
const PICTURE_BUCKETS = 12;

export function narrowed(session: Session, filter: Filter, text: string): Filter {
  const query: Query = { type: "and", terms: [filter.query, parseQuery(text, session.dataset.columns)] };
  return { ...filter, query };
}

/** A parsed field's values in some rows, and the stored field that holds them, which the source can filter and group by. */
function lookUp(
  session: Session,
  rows: readonly Row[],
  name: string,
): { values: string[]; holder: string | undefined } {
  const field = parseField(name);
  const holders = new Map<string, number>();
  const values = rows.flatMap((row) => {
    const text = valueToText(readField(row, field));
    if (text === "") return [];
    visitFields(row, session.dataset.columns, (path, value, origin) => {
      if (origin === "parsed" || value !== text) return;
      holders.set(printPath(path), (holders.get(printPath(path)) ?? 0) + 1);
    });
    return [text];
  });
  return { values: [...new Set(values)], holder: [...holders].find(([, count]) => count === values.length)?.[0] };
}

/** The rows of all the parts where they are few, and otherwise whole traces drawn from each part. */
export async function holdSample(
  session: Session,
  whole: Filter,
  parts: readonly Filter[],
  signal: AbortSignal,
): Promise<{ held: HeldRows; remark?: string }> {
  const total = await session.select(whole).count(signal);
  if (total <= MAX_ROWS) return { held: await session.hold(whole, signal, "all") };
  const samples = await Promise.all(parts.map((part) => session.select(part).sample(TRACES_PER_PART, signal)));
  const basis = (sample: string): string =>
    `These suspects come from ${sample} and from the error counts of all ${countOf(total, "row")}.`;
  for (const name of TRACE_FIELDS) {
    const { values, holder } = lookUp(session, samples.flat(), name);
    // Taking every second id, and so on, thins all parts and times alike.
    for (let stride = 1; stride < values.length; stride *= 2) {
      const ids = values.filter((_, index) => index % stride === 0).map(quote);
      const traces = narrowed(session, whole, holder ? `${holder} in [${ids.join(", ")}]` : ids.join(" or "));
      if ((await session.select(traces).count(signal)) > MAX_ROWS) continue;
      return {
        held: await session.hold(traces, signal, "all"),
        remark: basis(`a sample of ${countOf(ids.length, "whole trace")}`),
      };
    }
  }
  const held = await session.hold(whole, signal);
  return { held, remark: basis(`a sample of ${countOf(await held.selection.count(signal), "row")}`) };
}

/** The stretch in which the share of errors stands out, counted over all rows. */
export async function countedOnset(
  session: Session,
  filter: Filter,
  signal: AbortSignal,
): Promise<TimeRange | undefined> {
  const { edgesMs } = await edgesFor(session, filter, ONSET_BUCKETS, signal);
  const { groups } = await session.select(filter).buckets(edgesMs, parseField("severity"), MAX_SERVICES, signal);
  const sums = (kept: typeof groups): number[] =>
    edgesMs.slice(1).map((_, bucket) => kept.reduce((sum, { counts }) => sum + counts[bucket]!, 0));
  const burst = findErrorBurst(sums(groups.filter(({ value }) => isErrorLevel(valueToText(value)))), sums(groups));
  return burst && { from: joinNanos(edgesMs[burst[0]]!), to: joinNanos(edgesMs[burst[1]]!) };
}

/** The services whose share of errors grew, counted over all rows. A sample of traces can miss a rare error. */
export async function countedSuspects(
  session: Session,
  sides: readonly [Filter, Filter],
  signal: AbortSignal,
): Promise<Suspect[]> {
  const { holder } = lookUp(session, await session.select(sides[1]).sample(TRACES_PER_PART, signal), "parsed.service");
  if (holder === undefined) return [];
  const field = parseField(holder);
  const services = new Map<string, ServiceErrors>();
  for (const [side, filter] of sides.entries()) {
    const { edgesMs } = await edgesFor(session, filter, PICTURE_BUCKETS, signal);
    for (const [what, part] of [
      ["lines", filter],
      ["errors", narrowed(session, filter, "severity >= ERROR")],
    ] as const) {
      for (const { value, counts } of (await session.select(part).buckets(edgesMs, field, MAX_SERVICES, signal))
        .groups) {
        const name = valueToText(value);
        if (!services.has(name))
          services.set(name, { name, query: printKeyEquals(holder, value), lines: [[], []], errors: [[], []] });
        services.get(name)![what][side] = counts;
      }
    }
  }
  return errorSuspects([...services.values()].filter(({ name }) => name !== ""));
}
