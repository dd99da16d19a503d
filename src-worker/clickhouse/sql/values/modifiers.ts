import { UserError } from "../../../model/errors.ts";
import type { ModifierCall } from "../../../model/syntax.ts";
import type { SqlBuilder } from "../builder.ts";
import { cases, type Sql, when } from "../syntax.ts";
import { fromRawJson, itemsOf, jsonMembers, parsedJson, toJson } from "./json.ts";
import { choose, firstPresent, is, type SqlValue, valueOfKind } from "./value.ts";

type Args = ModifierCall["args"];
type SqlModifier = (sql: SqlBuilder, value: SqlValue, args: Args) => SqlValue;

const TYPE_NAMES = { number: "number", boolean: "boolean", null: "null", list: "array", map: "object" } as const;

/** JavaScript's `slice(from, to)` by `cut(subject, start from 1, length)`. */
function slice(sql: SqlBuilder, subject: Sql, cut: string, measure: string, [from = 0, to]: Args): Sql {
  return sql.using(subject, (whole) => {
    const length = `toInt64(${measure}(${whole}))`;
    const place = (index: string | number): Sql => {
      const bound = sql.bind(Math.max(-(2 ** 31), Math.min(Number(index), 2 ** 31)), "Int64");
      return Number(index) < 0 ? `greatest(${length} + ${bound}, 0)` : bound;
    };
    return `${cut}(${whole}, ${place(from)} + 1, greatest(${to === undefined ? length : place(to)} - ${place(from)}, 0))`;
  });
}

function firstOrRange([a = 0, b]: Args): Args {
  return b === undefined ? [0, a] : [a, b];
}

function onText(change: (text: Sql, sql: SqlBuilder, args: Args) => Sql): SqlModifier {
  return (sql, value, args) => ({
    present: value.present,
    is: value.is,
    text: sql.using(value.text, (text) => when(is(value, "text"), change(text, sql, args), text)),
  });
}

const sliceText = onText((text, sql, args) => slice(sql, text, "substringUTF8", "lengthUTF8", args));

function sliceList(sql: SqlBuilder, list: SqlValue, args: Args): SqlValue {
  const { array, read } = itemsOf(sql, list);
  const items = { array: slice(sql, array, "arraySlice", "length", args), read };
  const json = list.items
    ? toJson(items.array)
    : fromRawJson(sql, `concat('[', arrayStringConcat(${items.array}, ','), ']')`).text;
  return { ...valueOfKind("list", sql.share(json)), items };
}

/** The value modifiers of `language/modifiers/table.ts`, in SQL. */
const SQL_MODIFIERS: Readonly<Record<string, SqlModifier>> = {
  chars: (sql, value, args) => sliceText(sql, value, firstOrRange(args)),
  lines: onText((text, sql, args) => {
    const lines = `splitByChar('\\n', replaceAll(${text}, '\\r\\n', '\\n'))`;
    return `arrayStringConcat(${slice(sql, lines, "arraySlice", "length", firstOrRange(args))}, '\\n')`;
  }),
  slice: (sql, value, args) => choose(sql, is(value, "list"), sliceList(sql, value, args), sliceText(sql, value, args)),
  firstline: onText((text) => `splitByChar('\\n', replaceAll(${text}, '\\r\\n', '\\n'))[1]`),
  lastline: onText((text) => `splitByChar('\\n', ${text})[-1]`),
  oneline: onText((text) => `replaceAll(replaceAll(${text}, '\\r', ''), '\\n', '')`),
  lower: onText((text) => `lowerUTF8(${text})`),
  upper: onText((text) => `upperUTF8(${text})`),
  len(sql, value) {
    const length = cases(
      [
        [is(value, "list"), `length(${itemsOf(sql, value).array})`],
        [
          is(value, "map"),
          `length(arrayDistinct(arrayMap(${sql.lambda((pair) => `${pair}.1`)}, ${jsonMembers(sql, value.text)})))`,
        ],
      ],
      `lengthUTF8(${value.text})`,
    );
    const count = { ...valueOfKind("number", sql.share(`toString(${length})`)), integer: length };
    return choose(sql, is(value, "text", "list", "map"), count, value);
  },
  str: (_, value) => valueOfKind("text", value.text, value.present),
  type(sql, value) {
    const names = Object.entries(TYPE_NAMES).map(([kind, name]) => [is(value, kind as never), `'${name}'`] as const);
    return valueOfKind("text", sql.share(cases(names, "'string'")), value.present);
  },
  split(sql, value, [separator = ","]) {
    const parts = sql.share(
      separator === "" ? `ngrams(${value.text}, 1)` : `splitByString(${sql.bind(String(separator))}, ${value.text})`,
    );
    const items = { array: parts, read: (item: Sql) => valueOfKind("text", item) };
    return choose(sql, is(value, "text"), { ...valueOfKind("list", sql.share(toJson(parts))), items }, value);
  },
  join(sql, value, [separator = ","]) {
    const { array, read } = itemsOf(sql, value);
    const texts = `arrayMap(${sql.lambda((item) => read(item).text)}, ${array})`;
    const joined = sql.share(`arrayStringConcat(${texts}, ${sql.bind(String(separator))})`);
    return choose(sql, is(value, "list"), valueOfKind("text", joined), value);
  },
  json: (sql, value) => choose(sql, is(value, "text"), firstPresent(sql, [parsedJson(sql, value.text), value]), value),
};

export function applyModifiers(sql: SqlBuilder, value: SqlValue, calls: readonly ModifierCall[]): SqlValue {
  return calls.reduce((input, { name, args }) => {
    if (Object.hasOwn(SQL_MODIFIERS, name)) return SQL_MODIFIERS[name]!(sql, input, args);
    throw new UserError(`The modifier "${name}" has no SQL form, so ClickHouse cannot filter or group by it`);
  }, value);
}
