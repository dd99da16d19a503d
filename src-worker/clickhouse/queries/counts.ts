import { columnFor } from "../../model/parsed.ts";
import type { Answers, RequestOf } from "../protocol.ts";
import { ceilDivide } from "../protocol.ts";
import { or, TRUE } from "../sql/syntax.ts";
import { NANOS_PER_SECOND } from "../sql/time.ts";
import type { Scan } from "./scan.ts";

const SPREAD_STRETCHES = 1000n;
/** The editors ask about a name while it is being typed, which must not scan a large table. */
const KEY_SEARCH_ROWS = 100_000;
/** A row that is inserted later than this after its own time is noticed only with the next one that is not. */
const LOOK_BACK_SECONDS = 300;
/** A time this far ahead of the server's clock is a fault, not the newest row. */
const CLOCK_SKEW_SECONDS = 60;

export async function readSummary(scan: Scan, { window }: RequestOf<"summary">): Promise<Answers["summary"]> {
  const { time } = scan.row;
  const { toTicks } = scan.layout.time;
  const edge = (aggregate: string): string => `toString(${toTicks(`${aggregate}(${time.column})`)})`;
  const timed = time.isTimed === TRUE ? "count()" : `count(${time.column})`;
  const { rows } = await scan.run(
    "count",
    scan.select(["count()", timed, edge("min"), edge("max")], time.inWindow(window)),
  );
  const [count = 0, withTime = 0, first, last] = rows[0] ?? [];
  const isEmpty = Number(withTime) === 0;
  return {
    count: Number(count),
    untimed: Number(count) - Number(withTime),
    first: isEmpty ? null : String(first),
    last: isEmpty ? null : String(last),
  };
}

export async function readSpread(scan: Scan, request: RequestOf<"spread">): Promise<Answers["spread"]> {
  const { time, sql } = scan.row;
  const [from, to] = [BigInt(request.from), BigInt(request.to)];
  if (to <= from) return [];
  const step = ceilDivide(to - from, SPREAD_STRETCHES);
  const stretch = `intDiv(${time.ticks} - ${sql.bind(from, "Int64")}, ${sql.bind(step, "Int64")}) AS __stretch`;
  const counted = scan.select([stretch, "count()"], time.inWindow({ from: request.from, to: request.to }));
  const { rows } = await scan.run("finding a page", `${counted}\nGROUP BY __stretch ORDER BY __stretch`);
  return rows.map(([index, count]) => {
    const start = from + BigInt(index as number) * step;
    return { from: String(start), to: String(start + step < to ? start + step : to), count: Number(count) };
  });
}

/** Reads the time column only, and by the server's clock, since the viewer's may be wrong. */
export async function readRecent(scan: Scan): Promise<Answers["recent"]> {
  const { time } = scan.row;
  const perSecond = NANOS_PER_SECOND / scan.layout.time.nanosPerTick;
  const columns = [
    `intDiv(${time.ticks}, ${perSecond}) AS __second`,
    "count() AS __rows",
    `max(${time.ticks}) AS __newest`,
  ];
  const { rows } = await scan.run(
    "new rows",
    `SELECT groupArray([__second, toInt64(__rows)]), toString(ifNull(` +
      `maxIfOrNull(__newest, __second <= toInt64(now()) + ${CLOCK_SKEW_SECONDS}), (toInt64(now()) - ${LOOK_BACK_SECONDS}) * ${perSecond}))\n` +
      `FROM (\n${scan.select(columns, time.since(LOOK_BACK_SECONDS))}\nGROUP BY __second\n)`,
  );
  const [seconds, newest] = rows[0]!;
  return {
    seconds: (seconds as [unknown, unknown][]).map(([second, count]) => [Number(second), Number(count)]),
    newest: String(newest),
  };
}

/** A key is called absent only when every row of the range was read, so a larger range gives it the benefit of the doubt. */
export async function readExists(scan: Scan, { range, path }: RequestOf<"exists">): Promise<Answers["exists"]> {
  const { row } = scan;
  const roots = path.map((_, index) => row.path([path.slice(0, index + 1).join(".")]).present);
  if (
    path[0] === "parsed" &&
    columnFor(
      path[1] ?? "",
      row.layout.columns.map(({ name }) => name),
    )
  )
    return true;
  const searched = `${scan.select([`${or(...roots)} AS __found`], row.time.inRange(range))} LIMIT ${KEY_SEARCH_ROWS}`;
  const verdict = `countIf(__found) > 0 OR count() IN (0, ${KEY_SEARCH_ROWS})`;
  const { rows } = await scan.run("finding a field", `SELECT toUInt8(${verdict}) FROM (\n${searched}\n)`);
  return rows[0]?.[0] === 1;
}
