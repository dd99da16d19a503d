import { ceilDivide, floorDivide, NO_TIME, type WireSpan } from "../protocol.ts";
import type { Column } from "../schema/columns.ts";
import type { SqlBuilder } from "./builder.ts";
import { and, FALSE, or, quoteName, type Sql, TRUE } from "./syntax.ts";

/** How a time column's values relate to ticks. */
export interface TimeColumn {
  column: Column;
  nanosPerTick: bigint;
  /** The ticks that the type can hold. */
  min: bigint;
  max: bigint;
  toTicks(value: Sql): Sql;
  /** A value of the column's own type, so that comparing with it can use the primary key. */
  fromTicks(ticks: Sql): Sql;
}

export const NANOS_PER_SECOND = 1_000_000_000n;
const MAX_INT64 = 2n ** 63n - 1n;
/** The years 1900 and 2300, which bound a DateTime64. */
const MIN_SECONDS = -2_208_988_800n;
const MAX_SECONDS = 10_413_792_000n;
const MAX_DATETIME = 2n ** 32n - 1n;
const DAY_SECONDS = 86_400n;
const HOUR_SECONDS = 3600n;

/** `integerNanosPerTick` applies to an integer column, which does not say what it counts. */
export function timeColumn(column: Column, integerNanosPerTick: bigint): TimeColumn {
  const toTicks = (value: Sql): Sql => `toInt64(${value})`;
  if (column.type.kind !== "datetime") {
    const fromTicks = (ticks: Sql): Sql => ticks;
    return { column, nanosPerTick: integerNanosPerTick, min: NO_TIME + 1n, max: MAX_INT64, toTicks, fromTicks };
  }
  const { precision } = column.type;
  if (precision === null) {
    const fromTicks = (ticks: Sql): Sql => `toDateTime(${ticks})`;
    return { column, nanosPerTick: NANOS_PER_SECOND, min: 0n, max: MAX_DATETIME, toTicks, fromTicks };
  }
  const [unit, perSecond] =
    precision <= 3 ? ["Milli", 1000n] : precision <= 6 ? ["Micro", 1_000_000n] : ["Nano", NANOS_PER_SECOND];
  return {
    column,
    nanosPerTick: NANOS_PER_SECOND / perSecond,
    min: MIN_SECONDS * perSecond,
    max: unit === "Nano" ? MAX_INT64 : MAX_SECONDS * perSecond - 1n,
    toTicks: (value) => `toUnixTimestamp64${unit}(${value})`,
    fromTicks: (ticks) => `fromUnixTimestamp64${unit}(${ticks})`,
  };
}

function clamp(value: bigint, min: bigint, max: bigint): bigint {
  return value < min ? min : value > max ? max : value;
}

/** One statement's expressions for the time. Conditions compare the bare column, as the primary key needs. */
export class TimeSql {
  readonly column: Sql;
  /** `NO_TIME` for a NULL. */
  readonly ticks: Sql;
  readonly isTimed: Sql;

  constructor(
    private readonly sql: SqlBuilder,
    private readonly time: TimeColumn,
    private readonly date: Column | undefined,
  ) {
    const { name, type } = time.column;
    this.column = quoteName(name);
    this.ticks = type.nullable ? `ifNull(${time.toTicks(this.column)}, ${NO_TIME})` : time.toTicks(this.column);
    this.isTimed = type.nullable ? `isNotNull(${this.column})` : TRUE;
  }

  /** The first tick at or after a time. */
  tickAt(nanos: bigint): bigint {
    return clamp(ceilDivide(nanos, this.time.nanosPerTick), NO_TIME + 1n, MAX_INT64);
  }

  get nanos(): Sql {
    return `(toInt128(${this.ticks}) * ${this.time.nanosPerTick})`;
  }

  /** The timed rows in a half-open range of nanoseconds. Never NULL. */
  between(from: bigint | null, to: bigint | null): Sql {
    const timed = this.timed(from === null ? null : this.tickAt(from), to === null ? null : this.tickAt(to));
    return and(timed, this.dateBetween(from, to));
  }

  inRange(range: WireSpan): Sql {
    const [from, to] = readSpan(range);
    return from === null && to === null ? TRUE : this.between(from, to);
  }

  /** A half-open range of ticks, in which `NO_TIME` stands for the untimed rows. */
  inWindow(window: WireSpan | undefined): Sql {
    const [from, to] = window ? readSpan(window) : [null, null];
    if (from === null && to === null) return TRUE;
    const nanos = (tick: bigint | null): bigint | null => (tick === null ? null : tick * this.time.nanosPerTick);
    const timed = and(this.timed(from, to), this.dateBetween(nanos(from), nanos(to)));
    const hasUntimed = this.time.column.type.nullable && (from ?? NO_TIME) <= NO_TIME && (to ?? 0n) > NO_TIME;
    return hasUntimed ? or(timed, `isNull(${this.column})`) : timed;
  }

  atTick(tick: string): Sql {
    return this.inWindow({ from: tick, to: String(BigInt(tick) + 1n) });
  }

  /** The rows since some seconds ago by the server's clock. */
  since(seconds: number): Sql {
    const start = `(toInt64(now()) - ${seconds})`;
    const ticks = `${start} * ${NANOS_PER_SECOND / this.time.nanosPerTick}`;
    const date = this.date
      ? `${quoteName(this.date.name)} >= ${this.dateAt(`${start} - ${this.dateSlack.before}`)}`
      : TRUE;
    return and(`${this.column} >= ${this.time.fromTicks(ticks)}`, date);
  }

  private timed(from: bigint | null, to: bigint | null): Sql {
    const { min, max, fromTicks } = this.time;
    if ((from !== null && from > max) || (to !== null && to <= min)) return FALSE;
    const bound = (operator: string, tick: bigint | null): Sql =>
      tick === null || tick <= min || tick > max
        ? TRUE
        : `${this.column} ${operator} ${fromTicks(this.sql.bind(tick, "Int64"))}`;
    return and(this.isTimed, bound(">=", from), bound("<", to));
  }

  /** How many seconds the date may lie before and after the time. A Date may be that of any zone. */
  private get dateSlack(): { before: bigint; after: bigint } {
    if (this.date?.type.kind === "date") return { before: DAY_SECONDS, after: DAY_SECONDS };
    const isSameSecond = this.date?.derivation === `toDateTime(${this.time.column.name})`;
    return { before: isSameSecond ? 1n : HOUR_SECONDS, after: 1n };
  }

  private dateAt(seconds: Sql): Sql {
    return this.date?.type.kind === "date" ? `toDate(toDateTime(${seconds}), 'UTC')` : `toDateTime(${seconds})`;
  }

  /** Implied by the time's own bounds. It lets ClickHouse skip partitions and key ranges that go by the date column. */
  private dateBetween(from: bigint | null, to: bigint | null): Sql {
    const bound = (operator: string, nanos: bigint | null, slack: bigint): Sql => {
      if (!this.date || nanos === null) return TRUE;
      const seconds = floorDivide(nanos, NANOS_PER_SECOND) + slack;
      if (seconds < 0n || seconds > MAX_DATETIME) return TRUE;
      return `${quoteName(this.date.name)} ${operator} ${this.dateAt(this.sql.bind(seconds, "Int64"))}`;
    };
    return and(bound(">=", from, -this.dateSlack.before), bound("<=", to, this.dateSlack.after));
  }
}

function readSpan({ from, to }: WireSpan): [bigint | null, bigint | null] {
  return [from === null ? null : BigInt(from), to === null ? null : BigInt(to)];
}
