import { BEFORE_CLOSER } from "../../../language/logfmt.ts";
import type { SqlBuilder } from "../builder.ts";
import { and, cases, constant, not, type Sql, when } from "../syntax.ts";
import { JSON_STRING } from "./json.ts";
import { choose, firstPresent, MISSING, type SqlValue, valueOfKind } from "./value.ts";
import { walk } from "./walk.ts";

const LOGFMT_KEY = /^[A-Za-z_@\u0080-\uffff][\w@./\u0080-\uffff-]*$/;
/** Each match takes whole words, so a key is only found where one starts. Groups: key, quoted, bare, a space after. */
const LOGFMT_WORD = `(?s)([A-Za-z_@\\x{80}-\\x{10ffff}][\\w@./\\x{80}-\\x{10ffff}-]*)=(?:(${JSON_STRING})[^ \\t\\r\\n]*|([^ \\t\\r\\n]*)( ?))|[^ \\t\\r\\n]+`;

/** Mirrors `parseLogfmt`. */
function logfmtValue(sql: SqlBuilder, line: Sql, key: string): SqlValue {
  if (!LOGFMT_KEY.test(key)) return MISSING;
  const candidate = sql.using(line, (text) => when(`position(${text}, ${sql.bind(`${key}=`)}) > 0`, text, "''"));
  const words = `extractAllGroupsVertical(${candidate}, ${constant(LOGFMT_WORD)})`;
  const pair = sql.share(`arrayLast(${sql.lambda((word) => `${word}[1] = ${sql.bind(key)}`)}, ${words})`);
  const text = sql.using(pair, (groups) => {
    const [quoted, bare, space] = [`${groups}[2]`, `${groups}[3]`, `${groups}[4]`];
    const unescaped = `replaceRegexpAll(left(substring(${quoted}, 2), -1), ${constant(/\\(["\\])/.source)}, '\\\\1')`;
    const closed = `extractGroups(${bare}, ${constant(BEFORE_CLOSER.source)})`;
    const opener = `translate(${closed}[2], '])}', '[({')`;
    return cases(
      [
        [`isValidJSON(${quoted})`, `JSONExtractString(${quoted})`],
        [`notEmpty(${quoted})`, unescaped],
        [`notEmpty(${closed}) AND position(${candidate}, ${opener}) > 0`, `${closed}[1]`],
        [`endsWith(${bare}, ',') AND notEmpty(${space})`, `left(${bare}, -1)`],
      ],
      bare,
    );
  });
  return valueOfKind("text", text, `notEmpty(${pair})`);
}

/** Whether a text is a JSON object or list. Numbers are blanked, since ClickHouse rejects those beyond 64 bits. */
function holdsJson(sql: SqlBuilder, line: Sql, opening: "\\{" | "[{[]"): Sql {
  return sql.using(line, (text) => {
    const blanked = `replaceRegexpAll(${text}, ${constant("[1-9]\\d{18,}|(\\d[eE][+-]?)\\d{3,}")}, '\\\\11')`;
    return and(`match(${text}, ${constant(`^\\s*${opening}`)})`, `(isValidJSON(${text}) OR isValidJSON(${blanked}))`);
  });
}

/** A path inside a line, as `readBody` finds it. */
export function walkLine(sql: SqlBuilder, line: Sql, path: readonly string[]): SqlValue {
  const whole = valueOfKind("text", line);
  if (path.length === 0) return whole;
  const pairs = { ...valueOfKind("map", "''"), member: (key: string) => logfmtValue(sql, line, key) };
  const inPairs = choose(sql, not(holdsJson(sql, line, "[{[]")), walk(sql, pairs, path), MISSING);
  const isMessage = path.length === 1 && path[0] === "message";
  const message = isMessage ? valueOfKind("text", line, not(holdsJson(sql, line, "\\{"))) : MISSING;
  return firstPresent(sql, [walk(sql, whole, path), inPairs, message]);
}
