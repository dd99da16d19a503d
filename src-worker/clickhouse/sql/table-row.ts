import { UserError } from "../../model/errors.ts";
import type { FieldRef } from "../../model/syntax.ts";
import type { Column } from "../schema/columns.ts";
import type { Layout } from "../schema/layout.ts";
import { SqlBuilder } from "./builder.ts";
import { levelOf } from "./severity/level.ts";
import { quoteName, type Sql, TRUE, when } from "./syntax.ts";
import { TimeSql, timeColumn } from "./time.ts";
import { withoutAnsi } from "./values/ansi.ts";
import { memberOf } from "./values/json.ts";
import { lineMember } from "./values/line.ts";
import { SqlMasker } from "./values/masking.ts";
import { applyModifiers } from "./values/modifiers.ts";
import { nativeValue } from "./values/native.ts";
import { firstPresent, isKnown, MISSING, type SqlValue, valueOfKind } from "./values/value.ts";

/** A path has twice as many readings with each key, so a longer one is read only as separate keys or as a single one. */
const MAX_MIXED_PATH = 5;

const EMPTY_MAP: SqlValue = { ...valueOfKind("map", "'{}'"), member: () => MISSING };

/** A table's row as one statement sees it: the SQL form of `readPath`. */
export class TableRow {
  readonly sql = new SqlBuilder();
  readonly time: TimeSql;

  constructor(readonly layout: Layout) {
    this.time = new TimeSql(this.sql, layout.time, layout.date);
  }

  column(column: Column): SqlValue {
    const { masking } = this.layout.source;
    const isTime = column === this.layout.time.column;
    if (masking.length > 0 && !isTime) return new SqlMasker(this.sql, masking).column(column);
    const value = nativeValue(this.sql, quoteName(column.name), column.type);
    if (column.type.kind !== "datetime") return value;
    const time = new TimeSql(this.sql, timeColumn(column, 1n), undefined);
    return { ...value, between: (from, to) => time.between(from, to) };
  }

  /** The body as text search and the severity rules see it. */
  get text(): Sql {
    const { body, columns } = this.layout;
    const textOf = (column: Column): Sql => {
      const value = this.column(column);
      return when(isKnown(value), value.text, "''");
    };
    return withoutAnsi(this.sql, body ? textOf(body) : `arrayStringConcat([${columns.map(textOf).join(", ")}], ' ')`);
  }

  field({ path, modifiers }: FieldRef): SqlValue {
    return applyModifiers(this.sql, this.path(path), modifiers);
  }

  path(path: readonly string[]): SqlValue {
    const [root, ...rest] = path;
    const { columns, attributes, resource } = this.layout;
    if (root === "time") return this.walk(this.timeValue, rest);
    if (root === "severity") return this.walk(valueOfKind("text", levelOf(this)), rest);
    if (root === "body") return this.walk(this.body, rest);

    const named = (key: string): Column | undefined => columns.find(({ name }) => name === key);
    const inColumns = this.walk({ ...EMPTY_MAP, member: (key) => this.optional(named(key), MISSING) }, path, true);
    if (named(root!)) return inColumns;
    if (root === "pattern") throw new UserError('ClickHouse cannot filter or group by "pattern" in this way');
    const maps = [this.optional(attributes, EMPTY_MAP), this.optional(resource, EMPTY_MAP)] as const;
    if (root === "attributes") return firstPresent(this.sql, [inColumns, this.walk(maps[0], rest)]);
    if (root === "resource") return firstPresent(this.sql, [inColumns, this.walk(maps[1], rest)]);
    return firstPresent(this.sql, [inColumns, ...[this.body, ...maps].map((value) => this.walk(value, path))]);
  }

  private optional(column: Column | undefined, otherwise: SqlValue): SqlValue {
    return column ? this.column(column) : otherwise;
  }

  private get body(): SqlValue {
    const { body } = this.layout;
    if (body && !body.type.kind.endsWith("string")) return this.column(body);
    const { text } = this;
    return { ...valueOfKind("text", text), member: (key) => lineMember(this.sql, text, key) };
  }

  private get timeValue(): SqlValue {
    const { time } = this;
    const written = `toString(fromUnixTimestamp64Nano(toInt64(${time.nanos}), 'UTC'))`;
    return {
      present: TRUE,
      is: { text: time.isTimed, null: time.isTimed === TRUE ? undefined : `isNull(${time.column})` },
      text: when(time.isTimed, `concat(replaceOne(${written}, ' ', 'T'), 'Z')`, "'null'"),
      between: (from, to) => time.between(from, to),
      member: () => MISSING,
    };
  }

  /** Mirrors `walkPath`: the shortest key first, then that key joined by dots with more of the path. */
  private walk(value: SqlValue, path: readonly string[], mixed = path.length <= MAX_MIXED_PATH): SqlValue {
    if (path.length === 0 || value === MISSING) return value;
    const lengths = mixed ? path.map((_, index) => index + 1) : [1, path.length];
    const readings = lengths.map((length) =>
      this.walk(memberOf(this.sql, value, path.slice(0, length).join(".")), path.slice(length)),
    );
    return firstPresent(this.sql, readings);
  }
}
