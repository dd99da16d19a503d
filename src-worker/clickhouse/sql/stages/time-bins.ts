import { FIRST_MONDAY_MS, MONTH_MS } from "../../../language/stages/time-bins.ts";
import { UNIT_MS } from "../../../model/time.ts";
import type { SqlBuilder } from "../builder.ts";
import { cases, type Sql, when } from "../syntax.ts";
import { isTime, NO_NANOS } from "./amounts.ts";

/** The SQL form of `timeBinner`. ClickHouse's `toStartOfInterval` has other edges, which also differ by release. */

/** What `toRelativeMonthNum` gives for January 1970. */
const FIRST_MONTH = 1970 * 12 + 1;

function roundedDown(number: Sql, step: Sql): Sql {
  return `(${number} - positiveModulo(${number}, ${step}))`;
}

function wallEdge(sql: SqlBuilder, wallMs: Sql, stepMs: number, index: number): Sql {
  if (stepMs % MONTH_MS !== 0) {
    const origin = stepMs % UNIT_MS.w === 0 ? FIRST_MONDAY_MS : 0;
    const start = roundedDown(origin === 0 ? wallMs : `(${wallMs} - ${origin})`, sql.bind(stepMs, "Int64"));
    const shift = origin + index * stepMs;
    return sql.step(shift === 0 ? start : `(${start} + ${sql.bind(shift, "Int64")})`);
  }
  const months = sql.bind(stepMs / MONTH_MS, "Int64");
  const month = sql.step(`(toInt64(toRelativeMonthNum(fromUnixTimestamp64Milli(${wallMs}, 'UTC'))) - ${FIRST_MONTH})`);
  const start = `${roundedDown(month, months)} + ${index} * ${months}`;
  return sql.step(`toUnixTimestamp64Milli(addMonths(toDateTime64(0, 3, 'UTC'), ${start}))`);
}

function binStartMs(sql: SqlBuilder, ms: Sql, stepMs: number, timeZone: string): Sql {
  if (timeZone === "UTC") return wallEdge(sql, ms, stepMs, 0);
  const offsetAt = (at: Sql): Sql =>
    sql.step(`(toInt64(timeZoneOffset(fromUnixTimestamp64Milli(${at}, ${sql.bind(timeZone)}))) * 1000)`);
  const wallMs = sql.step(`(${ms} + ${offsetAt(ms)})`);
  if (stepMs <= UNIT_MS.h) return `(${ms} - positiveModulo(${wallMs}, ${sql.bind(stepMs, "Int64")}))`;
  const edge = (index: number): Sql => {
    const wall = wallEdge(sql, wallMs, stepMs, index);
    const [before, after] = [offsetAt(`${wall} - ${UNIT_MS.d}`), offsetAt(`${wall} + ${UNIT_MS.d}`)];
    const isAfter = `${offsetAt(`${wall} - ${before}`)} != ${before} AND ${offsetAt(`${wall} - ${after}`)} = ${after}`;
    return sql.step(`(${wall} - ${when(isAfter, after, before)})`);
  };
  return cases([[`${edge(0)} > ${ms}`, edge(-1)] as const, [`${edge(1)} <= ${ms}`, edge(1)] as const], edge(0));
}

/** In nanoseconds, and NULL where `nanos` is. */
export function binStart(sql: SqlBuilder, nanos: Sql, stepMs: number, timeZone: string): Sql {
  if (nanos === NO_NANOS) return nanos;
  const ms = sql.step(`intDiv(${roundedDown(`ifNull(${nanos}, 0)`, "1000000")}, 1000000)`);
  const start = sql.step(binStartMs(sql, ms, stepMs, timeZone));
  return when(`${isTime(nanos)} AND abs(${start}) < 9e12`, `${start} * 1000000`, NO_NANOS);
}
