import type { SqlBuilder } from "../builder.ts";
import { FALSE, type Sql, when } from "../syntax.ts";
import { fromRawJson, jsonMembers, listIndex, memberOf, rawItems } from "./json.ts";
import { firstPresent, is, MISSING, type SqlValue } from "./value.ts";

/** A value that the first `keys` keys of a path lead to. */
interface Start {
  keys: number;
  value: SqlValue;
}

/**
 * Follows the rest of a path through JSON. Its keys can be joined by dots in exponentially many ways, so the readings
 * are not written out: each row keeps a list of `(keys read, JSON reached)`, in the order that `walkPath` tries them.
 */
function descend(sql: SqlBuilder, starts: readonly Start[], path: readonly string[]): SqlValue {
  const open = starts.filter(({ value }) => is(value, "text", "list", "map") !== FALSE);
  if (open.length === 0) return MISSING;
  const keys = sql.bind(path, "Array(String)");
  const indexes = sql.bind(
    path.map((key) => (listIndex(key) ?? -1) + 1),
    "Array(Int64)",
  );
  const hasIndex = path.some((key) => listIndex(key) !== undefined);

  const further = (reading: Sql): Sql => {
    const [read, json] = [`${reading}.1`, `${reading}.2`];
    const step = sql.lambda((upTo) => {
      const key = `arrayStringConcat(arraySlice(${keys}, ${read} + 1, ${upTo} - ${read}), '.')`;
      const member = `arrayLast(${sql.lambda((pair) => `${pair}.1 = ${key}`)}, ${jsonMembers(sql, json)}).2`;
      const item = `if(${upTo} = ${read} + 1, ${rawItems(sql, json)}[${indexes}[${upTo}]], '')`;
      const found = sql.using(hasIndex ? `concat(${member}, ${item})` : member, (raw) =>
        when(`${upTo} < ${path.length} AND startsWith(${raw}, '"')`, `JSONExtractString(${raw})`, raw),
      );
      return `(toInt64(${upTo}), ${found})`;
    });
    return `if(${read} = ${path.length}, [${reading}], arrayMap(${step}, range(${read} + 1, ${path.length + 1})))`;
  };
  const worthKeeping = (readings: Sql): Sql => {
    const isAlive = (reading: Sql): Sql =>
      `if(${reading}.1 = ${path.length}, notEmpty(${reading}.2), match(${reading}.2, '^\\\\s*[{[]'))`;
    return `arrayFilter(${sql.lambda(isAlive)}, ${readings})`;
  };

  const first = open.map(
    ({ keys: read, value }) => `(toInt64(${read}), CAST(${when(value.present, value.text, "''")}, 'String'))`,
  );
  const next = sql.lambda(
    (readings) => worthKeeping(`arrayFlatten(arrayMap(${sql.lambda(further)}, ${readings}))`),
    "__step",
  );
  const steps = path.length - open[0]!.keys;
  return fromRawJson(
    sql,
    `tupleElement(arrayFold(${next}, range(${steps}), ${worthKeeping(`materialize([${first.join(", ")}])`)})[1], 2)`,
  );
}

/** What each run of a path's first keys, joined by dots, leads to. The shortest comes first. */
function startsOf(path: readonly string[], member: (key: string) => SqlValue): Start[] {
  return path.map((_, index) => ({ keys: index + 1, value: member(path.slice(0, index + 1).join(".")) }));
}

/** The SQL form of `walkPath`. */
export function walk(sql: SqlBuilder, value: SqlValue, path: readonly string[]): SqlValue {
  if (path.length === 0) return value;
  if (path.length === 1) return memberOf(sql, value, path[0]!);
  if (!value.member) return descend(sql, [{ keys: 0, value }], path);
  const starts = startsOf(path, value.member);
  if (starts.some((start) => start.value.member)) {
    return firstPresent(
      sql,
      starts.map((start) => walk(sql, start.value, path.slice(start.keys))),
    );
  }
  return firstPresent(sql, [descend(sql, starts.slice(0, -1), path), starts.at(-1)!.value]);
}
