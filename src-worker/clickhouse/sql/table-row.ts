import { UserError } from "../../model/errors.ts";
import { columnFor, isParsedField, notInSql } from "../../model/parsed.ts";
import type { FieldRef } from "../../model/syntax.ts";
import { MAX_PATH_KEYS } from "../limits.ts";
import type { Column } from "../schema/columns.ts";
import type { Layout } from "../schema/layout.ts";
import { SqlBuilder } from "./builder.ts";
import { levelOf } from "./severity/level.ts";
import { and, quoteName, type Sql, TRUE, when } from "./syntax.ts";
import { TimeSql, timeColumn } from "./time.ts";
import { withoutAnsi } from "./values/ansi.ts";
import { walkLine } from "./values/line.ts";
import { SqlMasker } from "./values/masking.ts";
import { applyModifiers } from "./values/modifiers.ts";
import { nativeValue } from "./values/native.ts";
import { firstPresent, isKnown, MISSING, type SqlValue, valueOfKind } from "./values/value.ts";
import { walk } from "./values/walk.ts";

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
    const stored = body ? textOf(body) : `arrayStringConcat([${columns.map(textOf).join(", ")}], ' ')`;
    // Looking for one byte is far quicker than running the regex on every row.
    return this.sql.using(stored, (text) => when(`position(${text}, '\\x1b') > 0`, withoutAnsi(text), text));
  }

  field({ path, modifiers }: FieldRef): SqlValue {
    return applyModifiers(this.sql, this.path(path), modifiers);
  }

  path(path: readonly string[]): SqlValue {
    if (path.length > MAX_PATH_KEYS) throw new UserError(`On ClickHouse a path may have up to ${MAX_PATH_KEYS} keys`);
    const [root, ...rest] = path;
    const { columns, attributes, resource } = this.layout;
    if (root === "time") return walk(this.sql, this.timeValue, rest);
    if (root === "severity") return walk(this.sql, valueOfKind("text", levelOf(this)), rest);
    if (root === "body") return this.inBody(rest);

    const named = (key: string): Column | undefined => columns.find(({ name }) => name === key);
    const inColumns = walk(this.sql, { ...EMPTY_MAP, member: (key) => this.optional(named(key), MISSING) }, path);
    if (named(root!)) return inColumns;
    if (root === "pattern") throw new UserError('ClickHouse cannot filter or group by "pattern" in this way');
    const maps = [this.optional(attributes, EMPTY_MAP), this.optional(resource, EMPTY_MAP)] as const;
    if (root === "attributes") return firstPresent(this.sql, [inColumns, walk(this.sql, maps[0], rest)]);
    if (root === "resource") return firstPresent(this.sql, [inColumns, walk(this.sql, maps[1], rest)]);
    const inMaps = maps.map((value) => walk(this.sql, value, path));
    return firstPresent(this.sql, [inColumns, this.inBody(path), ...inMaps, this.parsed(path)]);
  }

  /** SQL cannot read a line's layout, so it has only the parsed fields that a column gives. */
  private parsed(path: readonly string[]): SqlValue {
    const [name = "", ...rest] = path[0] === "parsed" ? path.slice(1) : path;
    const { columns } = this.layout;
    const given = columnFor(
      name,
      columns.map((column) => column.name),
    );
    const column = columns.find((one) => one.name === given);
    if (!column) {
      if (path[0] === "parsed" && isParsedField(name)) throw new UserError(notInSql(`parsed.${name}`));
      return MISSING;
    }
    const value = this.column(column);
    return walk(this.sql, valueOfKind("text", value.text, and(isKnown(value), `notEmpty(${value.text})`)), rest);
  }

  private optional(column: Column | undefined, otherwise: SqlValue): SqlValue {
    return column ? this.column(column) : otherwise;
  }

  private inBody(path: readonly string[]): SqlValue {
    const { body } = this.layout;
    const isLine = !body || body.type.kind.endsWith("string");
    return isLine ? walkLine(this.sql, this.text, path) : walk(this.sql, this.column(body), path);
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
}
