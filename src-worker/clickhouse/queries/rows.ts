import type { Order } from "../../model/dataset.ts";
import type { Cell } from "../connection/client.ts";
import type { Answers, RequestOf, WireRow } from "../protocol.ts";
import { isError, levelOf } from "../sql/severity/level.ts";
import { printTerms } from "../sql/stages/amounts.ts";
import { identityOf, inOrder } from "../sql/stages/matches.ts";
import { or, type Sql } from "../sql/syntax.ts";
import type { Scan } from "./scan.ts";

/**
 * Rows are in a total order: by time, by the source's own tie-breakers, by a hash of their values, and identical rows
 * by a count. Hashing reads every column, so a page first finds its times from the time column alone.
 */

/** The ticks of the matches in order, read along the primary key where the source's `order_by` follows it. */
function ticksInOrder(scan: Scan, order: Order, limit: number, ...conditions: Sql[]): Sql {
  const { time } = scan.row;
  const keys = [...scan.layout.order.coarse, time.column];
  return `${scan.select([`${time.ticks} AS __tick`], ...conditions)}\nORDER BY ${inOrder(keys, order).join(", ")} LIMIT ${limit}`;
}

function rowOrder(scan: Scan, order: Order): Sql {
  const ties = scan.layout.order.ties.map((_, index) => `__tie${index}`);
  return inOrder(["__tick", ...ties, "__hash", "__copy"], order).join(", ");
}

function identified(scan: Scan, conditions: Sql[], tail = ""): Sql {
  const { row } = scan;
  const { ties, values } = identityOf(row);
  const columns = [
    ...scan.matches.sorting.map(({ by }, index) => `${by} AS __by${index}`),
    `${row.time.ticks} AS __tick`,
    ...ties.map((tie, index) => `${tie} AS __tie${index}`),
    `${levelOf(row)} AS __severity`,
    `${values} AS __values`,
    "cityHash64(__values) AS __hash",
  ];
  const copy = "row_number() OVER (PARTITION BY __tick, __hash) - 1 AS __copy";
  return `SELECT *, ${copy} FROM (\n${scan.select(columns, ...conditions)}${tail}\n)`;
}

const ROW_COLUMNS = "toString(__tick), toString(__hash), __copy, __severity, __values";

function toWireRow([tick, hash, copy, severity, values]: Cell[]): WireRow {
  return {
    tick: String(tick),
    hash: String(hash),
    copy: Number(copy),
    severity: String(severity),
    values: values as string[],
  };
}

export async function readRows(scan: Scan, request: RequestOf<"rows">): Promise<Answers["rows"]> {
  const { order, skip, limit } = request;
  const { time, sql } = scan.row;
  const found = await scan.run(
    "times of a page",
    `SELECT arrayMap(tick -> toString(tick), arrayDistinct(arraySlice(ticks, ${skip + 1}))), ` +
      `${skip + 1} - indexOf(ticks, ticks[${skip + 1}])\n` +
      `FROM (SELECT ${order === "newest" ? "arrayReverseSort" : "arraySort"}(groupArray(__tick)) AS ticks FROM (\n` +
      `${ticksInOrder(scan, order, skip + limit, time.inWindow(request.window))}\n))`,
  );
  const [times, tiedBefore] = found.rows[0]!;
  const ticks = (times as string[]).map(BigInt);
  if (ticks.length === 0) return { rows: [], rank: 0 };
  const rank = Number(tiedBefore);
  const [oldest, newest] = order === "oldest" ? [ticks[0]!, ticks.at(-1)!] : [ticks.at(-1)!, ticks[0]!];
  const onPage = [
    time.inWindow({ from: String(oldest), to: String(newest + 1n) }),
    // Between the matches of a rare filter lie many rows whose other columns need not be read again.
    ...((request.filter.query === "" && !request.filter.stages) || ticks.length > 1000
      ? []
      : [`${time.ticks} IN ${sql.bind(ticks, "Array(Int64)")}`]),
  ];
  const page = await scan.run(
    "rows",
    `SELECT ${ROW_COLUMNS} FROM (${identified(scan, onPage)})\nORDER BY ${rowOrder(scan, order)} LIMIT ${limit} OFFSET ${rank}`,
  );
  return { rows: page.rows.map(toWireRow), rank };
}

export async function readSample(scan: Scan, { windows, limit }: RequestOf<"sample">): Promise<Answers["sample"]> {
  const inSlices = or(...windows.map((window) => scan.row.time.inWindow(window)));
  const drawn = identified(scan, [inSlices], `\nORDER BY __hash LIMIT ${limit}`);
  const { rows } = await scan.run(
    "sample",
    `SELECT ${ROW_COLUMNS} FROM (${drawn})\nORDER BY ${rowOrder(scan, "oldest")}`,
  );
  return rows.map(toWireRow);
}

/** The place, among the matches at one tick, of the first that meets `condition`. */
async function firstAtTick(scan: Scan, order: Order, tick: string, condition: Sql): Promise<number | null> {
  const rank = `row_number() OVER (ORDER BY ${rowOrder(scan, order)}) - 1 AS __rank`;
  const tied = `SELECT __hash, __copy, __severity, ${rank} FROM (${identified(scan, [scan.row.time.atTick(tick)])})`;
  const { rows } = await scan.run(
    "place of a row",
    `SELECT __rank FROM (${tied})\nWHERE ${condition} ORDER BY __rank LIMIT 1`,
  );
  return rows[0] ? Number(rows[0][0]) : null;
}

export function readRank(scan: Scan, { order, tick, hash, copy }: RequestOf<"rank">): Promise<Answers["rank"]> {
  return firstAtTick(scan, order, tick, `__hash = ${scan.row.sql.bind(hash, "UInt64")} AND __copy = ${copy}`);
}

export async function readNextError(scan: Scan, { order, tick, rank }: RequestOf<"error">): Promise<Answers["error"]> {
  const tied = await firstAtTick(scan, order, tick, `${isError("__severity")} AND __rank >= ${rank}`);
  if (tied !== null) return { tick, rank: tied };
  const beyond = order === "oldest" ? { from: String(BigInt(tick) + 1n), to: null } : { from: null, to: tick };
  const errors = ticksInOrder(scan, order, 1, scan.row.time.inWindow(beyond), isError(levelOf(scan.row)));
  const { rows } = await scan.run("next error", `SELECT toString(__tick) FROM (\n${errors}\n)`);
  if (!rows[0]) return null;
  const next = String(rows[0][0]);
  const place = await firstAtTick(scan, order, next, isError("__severity"));
  return place === null ? null : { tick: next, rank: place };
}

function sortedOrder(scan: Scan): Sql {
  const terms = scan.matches.sorting.map((term, index) => ({ ...term, by: `__by${index}` }));
  return [...printTerms(terms), rowOrder(scan, "oldest")].join(", ");
}

export async function readSortedRows(
  scan: Scan,
  { skip, limit }: RequestOf<"sorted_rows">,
): Promise<Answers["sorted_rows"]> {
  scan.matches.keepFirst(skip + limit);
  const page = `ORDER BY ${sortedOrder(scan)} LIMIT ${limit} OFFSET ${skip}`;
  const { rows } = await scan.run("sorted rows", `SELECT ${ROW_COLUMNS} FROM (${identified(scan, [])})\n${page}`);
  return { rows: rows.map(toWireRow) };
}

/** The first or the last place, among all sorted matches, that meets `condition`. */
async function sortedPlace(scan: Scan, pick: "min" | "max", condition: Sql): Promise<number | null> {
  const rank = `toInt64(row_number() OVER (ORDER BY ${sortedOrder(scan)})) - 1 AS __rank`;
  const ranked = `SELECT __tick, __hash, __copy, __severity, ${rank} FROM (${identified(scan, [])})`;
  const { rows } = await scan.run(
    "place of a row",
    `SELECT ${pick}OrNull(__rank) FROM (${ranked})\nWHERE ${condition}`,
  );
  const place = rows[0]?.[0] ?? null;
  return place === null ? null : Number(place);
}

export function readSortedRank(scan: Scan, { tick, hash, copy }: RequestOf<"sorted_rank">): Promise<number | null> {
  const { sql } = scan.row;
  const isRow = `__tick = ${sql.bind(tick, "Int64")} AND __hash = ${sql.bind(hash, "UInt64")} AND __copy = ${copy}`;
  return sortedPlace(scan, "min", isRow);
}

export function readSortedError(scan: Scan, { beyond, step }: RequestOf<"sorted_error">): Promise<number | null> {
  const isBeyond = `__rank ${step > 0 ? ">" : "<"} ${scan.row.sql.bind(beyond, "Int64")}`;
  return sortedPlace(scan, step > 0 ? "min" : "max", `${isError("__severity")} AND ${isBeyond}`);
}
