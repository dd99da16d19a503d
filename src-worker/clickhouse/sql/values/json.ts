import type { SqlBuilder } from "../builder.ts";
import { cases, constant, FALSE, type Sql, when } from "../syntax.ts";
import { type Items, is, MISSING, type SqlValue } from "./value.ts";

/**
 * ClickHouse's JSON functions rewrite numbers (`19.90` becomes `19.9`) and reject a whole document for one beyond 64
 * bits. So in a document with such a number, numbers first become strings that start with this noncharacter.
 */
const NUMBER_MARK = "\u{fdd0}";

export const JSON_STRING = /"(?:[^"\\]|\\.)*"/.source;
const FRAGILE_NUMBER =
  /[:,[]\s*(?:-0|-\d{19}|-?(?:\d{20,}|\d+\.\d*0|\d+\.\d{10,}|\d{7,}\.\d+|0\.000000\d+|[\d.]+[eE][+-]?\d+))\s*[,}\]]/
    .source;
const UP_TO_NUMBER = `((?:${JSON_STRING}|[^"\\d-])*)(-?(?:0|[1-9]\\d*)(?:\\.\\d+)?(?:[eE][+-]?\\d+)?)`;
const LIST_INDEX = /^(?:0|[1-9]\d{0,8})$/;

/** The number added at the end keeps the search from running on into a string. */
function markNumbers(sql: SqlBuilder, json: Sql): Sql {
  return sql.using(json, (text) => {
    const marked = `replaceRegexpAll(concat(${text}, ' 0'), ${constant(UP_TO_NUMBER)}, '\\\\1"${NUMBER_MARK}\\\\2"')`;
    const added = new TextEncoder().encode(` "${NUMBER_MARK}0"`).length;
    return when(`match(${text}, ${constant(FRAGILE_NUMBER)})`, `left(${marked}, -${added})`, text);
  });
}

/** `raw` is JSON that came out of one of the functions below; it is empty where there is no value. */
export function fromRawJson(sql: SqlBuilder, json: Sql): SqlValue {
  const raw = sql.share(json);
  const startsAs = (pattern: string): Sql => `match(${raw}, ${constant(`^(?:${pattern})`)})`;
  const unmarked = (text: Sql): Sql => `replaceRegexpAll(${text}, '"${NUMBER_MARK}([^"]*)"', '\\\\1')`;
  return {
    present: `notEmpty(${raw})`,
    is: {
      text: startsAs(`"[^${NUMBER_MARK}]`),
      number: startsAs(`[-\\d]|"${NUMBER_MARK}`),
      boolean: `${raw} IN ('true', 'false')`,
      null: `${raw} = 'null'`,
      list: `startsWith(${raw}, '[')`,
      map: `startsWith(${raw}, '{')`,
    },
    text: sql.using(raw, (text) =>
      cases(
        [
          [`startsWith(${text}, '"') AND NOT startsWith(${text}, '"${NUMBER_MARK}')`, `JSONExtractString(${text})`],
          [`position(${text}, '${NUMBER_MARK}') > 0`, unmarked(text)],
        ],
        text,
      ),
    ),
  };
}

/** Any ClickHouse value as JSON, without the backslash that ClickHouse puts before a slash. */
export function toJson(value: Sql): Sql {
  return `replaceRegexpAll(toJSONString(${value}), ${constant(/(\\\\)|\\(\/)/.source)}, '\\\\1\\\\2')`;
}

/** The `(key, raw JSON)` pairs of a text that is a JSON object; none for any other text. */
export function jsonMembers(sql: SqlBuilder, json: Sql): Sql {
  return sql.share(`JSONExtractKeysAndValuesRaw(${markNumbers(sql, json)})`);
}

/** The last of a repeated key wins, as in a full parse. `JSONExtractRaw` would give the first. */
export function rawMember(sql: SqlBuilder, json: Sql, key: string): Sql {
  const pair = `arrayLast(${sql.lambda((member) => `${member}.1 = ${sql.bind(key)}`)}, ${jsonMembers(sql, json)})`;
  return `tupleElement(${pair}, 2)`;
}

export function itemsOf(sql: SqlBuilder, list: SqlValue): Items {
  return list.items ?? { array: rawItems(sql, list.text), read: (item) => fromRawJson(sql, item) };
}

export function rawItems(sql: SqlBuilder, json: Sql): Sql {
  return sql.share(`JSONExtractArrayRaw(${markNumbers(sql, json)})`);
}

/** The value that a text holds as JSON; missing where it is not JSON. */
export function parsedJson(sql: SqlBuilder, text: Sql): SqlValue {
  const items = rawItems(sql, `concat('[', ${text}, ']')`);
  return fromRawJson(
    sql,
    sql.using(items, (all) => when(`length(${all}) = 1`, `${all}[1]`, "''")),
  );
}

export function listIndex(key: string): number | undefined {
  return LIST_INDEX.test(key) ? Number(key) : undefined;
}

/** The item with this index of a text that is a JSON list. */
function rawItem(sql: SqlBuilder, json: Sql, index: number): Sql {
  return `${rawItems(sql, json)}[${sql.bind(index + 1, "Int64")}]`;
}

/** One step into a map, a list, or text that holds either as JSON. */
export function memberOf(sql: SqlBuilder, value: SqlValue, key: string): SqlValue {
  if (value.member) return value.member(key);
  if (is(value, "text", "list", "map") === FALSE) return MISSING;
  const json = when(value.present, value.text, "''");
  const index = listIndex(key);
  if (index === undefined) return fromRawJson(sql, rawMember(sql, json, key));
  return fromRawJson(
    sql,
    sql.using(json, (text) => `concat(${rawMember(sql, text, key)}, ${rawItem(sql, text, index)})`),
  );
}
