import type { BoundSql, Parameter } from "../connection/client.ts";
import { and, type Sql, TRUE } from "./syntax.ts";

type ScalarType = "String" | "Int64" | "UInt64" | "Int256" | "Float64";
type ParameterType = ScalarType | `Array(${ScalarType})`;

interface Step {
  step: Sql;
  /** 1 for a step that reads no other. */
  depth: number;
  /** Its length with every step that it reads written out at each use. A barrier counts as nothing. */
  weight: number;
  isBarrier: boolean;
}

type Slot =
  { sql: Sql; fullLength: number; weight: number } | Step | { value: Parameter; type: ParameterType; secret: boolean };

interface Select {
  columns: readonly Sql[];
  from: Sql;
  /** All that the other parts may read of `from`. */
  fromColumns: readonly Sql[];
  where: readonly Sql[];
  /** The clauses after WHERE. */
  tail: Sql;
}

/** NUL cannot occur in a column's name, so it marks the slots in an expression. */
const SLOT = /\0(\d+)\0/g;
/** Stands before a SELECT, for the expressions that it shares. */
const WITH_SHARED = "\0with\0";
/** Repeating an expression this short reads better than naming it. */
const SHORT_EXPRESSION = 40;
/** ClickHouse puts each name's expression back in its place, so repeating long ones within each other is exponential. */
const LONG_EXPRESSION = 500;

/**
 * ClickHouse merges subqueries into one graph, and parts of its planner walk every path through that, which can take
 * minutes. It merges nothing across an ARRAY JOIN, so a step of this weight passes through one, as a list of one item.
 */
const BARRIER_WEIGHT = 50_000;

/** Gathers one statement's parameters and shared expressions. Only those that it ends up using are sent. */
export class SqlBuilder {
  private readonly slots: Slot[] = [];
  private readonly slotByKey = new Map<string, Sql>();
  private lambdaDepth = 0;
  private sharedCount = 0;

  private slot(key: string, slot: Slot): Sql {
    const marker = this.slotByKey.get(key) ?? `\0${this.slots.push(slot) - 1}\0`;
    this.slotByKey.set(key, marker);
    return marker;
  }

  bind(value: Parameter, type: ParameterType = "String"): Sql {
    const text = Array.isArray(value) ? JSON.stringify(value.map(String)) : String(value);
    return this.slot(`${type} ${text}`, { value, type, secret: false });
  }

  /** A parameter whose value is kept from "Show SQL". */
  bindSecret(value: string): Sql {
    return this.slot(`secret ${value}`, { value, type: "String", secret: true });
  }

  /** Lets an expression be used many times and written once. */
  share(sql: Sql): Sql {
    if (this.lambdaDepth > 0 || sql.length <= SHORT_EXPRESSION) return sql;
    return this.slot(`sql ${sql}`, { sql, fullLength: this.fullLength(sql), weight: this.weight(sql) });
  }

  /** An expression that uses `value` several times, at the cost of using it once. */
  using(value: Sql, body: (value: Sql) => Sql): Sql {
    const limit = this.lambdaDepth > 0 ? SHORT_EXPRESSION : LONG_EXPRESSION;
    if (this.fullLength(value) <= limit) return this.share(body(this.share(value)));
    return this.share(`arrayMap(${this.lambda(body)}, [${value}])[1]`);
  }

  /**
   * Like `share`, but a long expression is worked out in a subquery. So steps may build on each other to any depth,
   * and the statement grows only by their number.
   */
  step(sql: Sql): Sql {
    if (this.lambdaDepth > 0 || this.fullLength(sql) <= LONG_EXPRESSION) return this.share(sql);
    const depth = 1 + Math.max(0, ...[...this.stepsIn(sql).values()].map((step) => step.depth));
    const weight = this.weight(sql);
    const isBarrier = weight > BARRIER_WEIGHT;
    return this.slot(`step ${sql}`, { step: sql, depth, weight: isBarrier ? 0 : weight, isBarrier });
  }

  private weight(sql: Sql): number {
    const slots = [...sql.matchAll(SLOT)].map(([, index]) => this.slots[Number(index)]!);
    return slots.reduce((sum, slot) => sum + ("weight" in slot ? slot.weight : 0), sql.length);
  }

  /** The steps that an expression needs, by marker. */
  private stepsIn(sql: Sql, found = new Map<Sql, Step>(), seen = new Set<Sql>()): Map<Sql, Step> {
    for (const [marker, index] of sql.matchAll(SLOT)) {
      const slot = this.slots[Number(index)]!;
      if ("value" in slot || seen.has(marker)) continue;
      seen.add(marker);
      if ("step" in slot) found.set(marker, slot);
      this.stepsIn("step" in slot ? slot.step : slot.sql, found, seen);
    }
    return found;
  }

  /** A SELECT over the subqueries that its steps need. A statement holds one, and any other goes through `subquery`. */
  select({ columns, from, fromColumns, where, tail }: Select): Sql {
    const write = (list: readonly Sql[], source: Sql, conditions: readonly Sql[]): Sql => {
      const test = and(...conditions);
      return `${WITH_SHARED}SELECT ${list.join(", ")}\nFROM ${source}${test === TRUE ? "" : `\nWHERE ${test}`}`;
    };
    const steps = [...this.stepsIn([...columns, ...where, tail].join())];
    const late = where.filter((condition) => this.stepsIn(condition).size > 0);
    let [source, kept, conditions] = [from, fromColumns, where.filter((condition) => !late.includes(condition))];
    for (let depth = 1; steps.some(([, step]) => step.depth === depth); depth++) {
      const layer = steps.filter(([, step]) => step.depth === depth);
      const made = layer.map(([marker, { step, isBarrier }]) => `${isBarrier ? `[${step}]` : step} AS ${marker}`);
      const barriers = layer.flatMap(([marker, { isBarrier }]) => (isBarrier ? marker : []));
      source = this.subquery(write([...kept, ...made], source, conditions));
      if (barriers.length > 0) source += ` ARRAY JOIN ${barriers.join(", ")}`;
      [kept, conditions] = [["*"], []];
    }
    return write(columns, source, [...conditions, ...late]) + tail;
  }

  subquery(select: Sql): Sql {
    return `(\n${this.withNames(select)}\n)`;
  }

  private fullLength(sql: Sql): number {
    const slots = [...sql.matchAll(SLOT)].map(([, index]) => this.slots[Number(index)]!);
    return slots.reduce((length, slot) => length + ("sql" in slot ? slot.fullLength : 0), sql.length);
  }

  /** Nothing is shared inside a lambda, since its argument means nothing outside. */
  lambda(body: (argument: Sql) => Sql, unusedSecond?: Sql): Sql {
    const argument = `__x${++this.lambdaDepth}`;
    try {
      return `${unusedSecond ? `(${argument}, ${unusedSecond})` : argument} -> ${body(argument)}`;
    } finally {
      this.lambdaDepth--;
    }
  }

  /** Writes out one SELECT's shared expressions, and leaves no slot but the parameters. */
  private withNames(select: Sql): Sql {
    const uses = new Map<Slot, number>();
    const countUses = (sql: Sql): void => {
      for (const [, index] of sql.matchAll(SLOT)) {
        const slot = this.slots[Number(index)]!;
        uses.set(slot, (uses.get(slot) ?? 0) + 1);
        if (uses.get(slot) === 1 && "sql" in slot) countUses(slot.sql);
      }
    };
    countUses(select);

    const shared: string[] = [];
    const names = new Map<Slot, Sql>();
    const write = (sql: Sql): Sql =>
      sql.replace(SLOT, (marker, index: string) => {
        const slot = this.slots[Number(index)]!;
        if (!("sql" in slot)) return "step" in slot ? `__s${index}` : marker;
        if (uses.get(slot) === 1) return write(slot.sql);
        if (!names.has(slot)) {
          const written = write(slot.sql);
          names.set(slot, `__v${++this.sharedCount}`);
          shared.push(`${written} AS ${names.get(slot)}`);
        }
        return names.get(slot)!;
      });
    return write(select).replace(WITH_SHARED, () => (shared.length > 0 ? `WITH ${shared.join(",\n")}\n` : ""));
  }

  finish(statement: Sql): BoundSql & { secrets: string[] } {
    const parameters: Record<string, Parameter> = {};
    const secrets: string[] = [];
    const names = new Map<Slot, string>();
    const sql = this.withNames(statement).replace(SLOT, (_, index: string) => {
      const slot = this.slots[Number(index)] as Extract<Slot, { secret: boolean }>;
      const name = names.get(slot) ?? `p${names.size + 1}`;
      if (slot.secret && !names.has(slot)) secrets.push(name);
      names.set(slot, name);
      parameters[name] = slot.value;
      return `{${name}:${slot.type}}`;
    });
    return { sql, parameters, secrets };
  }
}
