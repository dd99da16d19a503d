import type { BoundSql, Parameter } from "../connection/client.ts";
import type { Sql } from "./syntax.ts";

type ScalarType = "String" | "Int64" | "UInt64" | "Int256" | "Float64";
type ParameterType = ScalarType | `Array(${ScalarType})`;

type Slot = { sql: Sql; fullLength: number } | { value: Parameter; type: ParameterType; secret: boolean };

/** NUL cannot occur in a column's name, so it marks the slots in an expression. */
const SLOT = /\0(\d+)\0/g;
/** Stands before the SELECT that reads the table, for the expressions that it shares. */
export const WITH_SHARED = "\0with\0";
/** Repeating an expression this short reads better than naming it. */
const SHORT_EXPRESSION = 40;
/** ClickHouse puts each name's expression back in its place, so repeating long ones within each other is exponential. */
const LONG_EXPRESSION = 500;

/** Gathers one statement's parameters and shared expressions. Only those that it ends up using are sent. */
export class SqlBuilder {
  private readonly slots: Slot[] = [];
  private readonly slotByKey = new Map<string, Sql>();
  private lambdaDepth = 0;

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
    return this.slot(`sql ${sql}`, { sql, fullLength: this.fullLength(sql) });
  }

  /** An expression that uses `value` several times, at the cost of using it once. */
  using(value: Sql, body: (value: Sql) => Sql): Sql {
    const limit = this.lambdaDepth > 0 ? SHORT_EXPRESSION : LONG_EXPRESSION;
    if (this.fullLength(value) <= limit) return this.share(body(this.share(value)));
    return this.share(`arrayMap(${this.lambda(body)}, [${value}])[1]`);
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

  finish(statement: Sql): BoundSql & { secrets: string[] } {
    const uses = new Map<Slot, number>();
    const countUses = (sql: Sql): void => {
      for (const [, index] of sql.matchAll(SLOT)) {
        const slot = this.slots[Number(index)]!;
        uses.set(slot, (uses.get(slot) ?? 0) + 1);
        if (uses.get(slot) === 1 && "sql" in slot) countUses(slot.sql);
      }
    };
    countUses(statement);

    const parameters: Record<string, Parameter> = {};
    const secrets: string[] = [];
    const shared: string[] = [];
    const written = new Map<Slot, Sql>();
    let parameterCount = 0;
    const define = (slot: Slot): Sql => {
      if ("sql" in slot) {
        const sql = write(slot.sql);
        return uses.get(slot) === 1 ? sql : `__v${shared.push(`${sql} AS __v${shared.length + 1}`)}`;
      }
      const name = `p${++parameterCount}`;
      parameters[name] = slot.value;
      if (slot.secret) secrets.push(name);
      return `{${name}:${slot.type}}`;
    };
    const write = (sql: Sql): Sql =>
      sql.replace(SLOT, (_, index: string) => {
        const slot = this.slots[Number(index)]!;
        if (!written.has(slot)) written.set(slot, define(slot));
        return written.get(slot)!;
      });
    const sql = write(statement).replace(WITH_SHARED, () => (shared.length > 0 ? `WITH ${shared.join(",\n")}\n` : ""));
    return { sql, parameters, secrets };
  }
}
