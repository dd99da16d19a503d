import type { ColumnType } from "../../schema/column-type.ts";
import type { SqlBuilder } from "../builder.ts";
import { and, FALSE, not, type Sql, TRUE, when } from "../syntax.ts";
import { fromRawJson, listIndex, memberOf, parsedJson, toJson } from "./json.ts";
import { choose, firstPresent, MISSING, type SqlValue, valueOfKind } from "./value.ts";

function onlyWhere(sql: SqlBuilder, present: Sql, value: SqlValue): SqlValue {
  const { member, integer, items } = value;
  return {
    ...choose(sql, present, value, MISSING),
    integer,
    items,
    member: member && ((key) => onlyWhere(sql, present, member(key))),
  };
}

/** Reads a path's own subcolumn, so that the rest of the documents stay on disk. The type takes a dot as a level. */
function jsonMember(sql: SqlBuilder, column: Sql, path: readonly string[]): SqlValue {
  const key = path.at(-1)!;
  if (key.includes(".")) return MISSING;
  if (!/^[\w@-]+$/.test(key)) return memberOf(sql, valueOfKind("map", jsonObject(sql, column, path.slice(0, -1))), key);
  const subcolumn = `getSubcolumn(${column}, ${sql.bind(path.join("."))})`;
  const leaf = onlyWhere(sql, `isNotNull(${subcolumn})`, parsedJson(sql, `ifNull(toJSONString(${subcolumn}), '')`));
  const object = jsonObject(sql, column, path);
  return {
    ...firstPresent(sql, [leaf, valueOfKind("map", object, `${object} != '{}'`)]),
    member: (next) => firstPresent(sql, [jsonMember(sql, column, [...path, next]), memberOf(sql, leaf, next)]),
  };
}

function jsonObject(sql: SqlBuilder, column: Sql, path: readonly string[]): Sql {
  const name = `^\`${path[0]}\`${path
    .slice(1)
    .map((key) => `.${key}`)
    .join("")}`;
  return sql.share(toJson(path.length === 0 ? column : `getSubcolumn(${column}, ${sql.bind(name)})`));
}

function mapMember(sql: SqlBuilder, map: Sql, type: ColumnType & { kind: "map" }, key: string): SqlValue {
  const name = sql.bind(key);
  return onlyWhere(sql, `mapContains(${map}, ${name})`, nativeValue(sql, `${map}[${name}]`, type.value));
}

function listMember(sql: SqlBuilder, list: Sql, item: ColumnType, key: string): SqlValue {
  const index = listIndex(key);
  if (index === undefined) return MISSING;
  const position = sql.bind(index + 1, "Int64");
  return onlyWhere(sql, `length(${list}) >= ${position}`, nativeValue(sql, `${list}[${position}]`, item));
}

function holdsIntegers(type: ColumnType): boolean {
  if (type.kind === "array") return holdsIntegers(type.item);
  return type.kind === "map" ? holdsIntegers(type.value) : type.kind === "integer";
}

/** `toJSONString` may quote 64-bit integers, by a setting that a read-only user cannot change. */
function typedJson(sql: SqlBuilder, value: Sql, type: ColumnType): Sql {
  if (!holdsIntegers(type)) return toJson(value);
  if (type.kind !== "array" && type.kind !== "map") return `ifNull(toString(${value}), 'null')`;
  const [open, close] = type.kind === "array" ? "[]" : "{}";
  const write = sql.lambda((item) =>
    type.kind === "array"
      ? typedJson(sql, item, type.item)
      : `concat(${toJson(`toString(${item}.1)`)}, ':', ${typedJson(sql, `${item}.2`, type.value)})`,
  );
  const items = type.kind === "array" ? value : `arrayZip(mapKeys(${value}), mapValues(${value}))`;
  return `concat('${open}', arrayStringConcat(arrayMap(${write}, ${items}), ','), '${close}')`;
}

function nonNullValue(sql: SqlBuilder, value: Sql, type: ColumnType): SqlValue {
  const noMembers = { member: (): SqlValue => MISSING };
  switch (type.kind) {
    case "string":
      return valueOfKind("text", value);
    case "fixed-string":
      return valueOfKind("text", `CAST(${value}, 'String')`);
    case "boolean":
      return valueOfKind("boolean", `if(${value}, 'true', 'false')`);
    case "integer":
      return { ...valueOfKind("number", `toString(${value})`), integer: value };
    case "decimal":
      return valueOfKind("number", `toString(${value})`);
    case "float": {
      const finite = `isFinite(${value})`;
      return { present: TRUE, is: { number: finite, text: not(finite) }, text: `toString(${value})`, ...noMembers };
    }
    case "datetime":
      return { ...valueOfKind("text", `concat(replaceOne(toString(${value}, 'UTC'), ' ', 'T'), 'Z')`), ...noMembers };
    case "array":
      return {
        ...valueOfKind("list", sql.share(typedJson(sql, value, type))),
        member: (key) => listMember(sql, value, type.item, key),
        items: { array: value, read: (item) => nativeValue(sql, item, type.item) },
      };
    case "map": {
      const map = valueOfKind("map", sql.share(typedJson(sql, value, type)));
      return type.key.kind === "string" ? { ...map, member: (key) => mapMember(sql, value, type, key) } : map;
    }
    case "json":
      return { ...valueOfKind("map", jsonObject(sql, value, [])), member: (key) => jsonMember(sql, value, [key]) };
    case "tuple":
    case "dynamic":
      return fromRawJson(sql, `ifNull(${toJson(value)}, 'null')`);
    default:
      // As text, an Enum can be compared with a word that is none of its members.
      return { ...valueOfKind("text", `toString(${value})`), ...noMembers };
  }
}

/** A column's value, or a part of one, read as its type suggests. */
export function nativeValue(sql: SqlBuilder, value: Sql, type: ColumnType): SqlValue {
  if (!type.nullable) return nonNullValue(sql, value, type);
  const known = `isNotNull(${value})`;
  // What lies under a NULL is arbitrary, and an Enum fails on a number that is none of its members.
  const inner =
    type.kind === "enum"
      ? valueOfKind("text", `ifNull(toString(${value}), '')`)
      : nonNullValue(sql, `assumeNotNull(${value})`, type);
  const { member } = onlyWhere(sql, known, inner);
  const kinds = Object.entries(inner.is).map(([kind, condition]) => [kind, and(known, condition ?? FALSE)]);
  return {
    present: TRUE,
    is: { ...Object.fromEntries(kinds), null: `isNull(${value})` },
    text: when(known, inner.text, "'null'"),
    integer: inner.integer,
    member,
  };
}
