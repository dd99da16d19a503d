import { compilePattern, escapePattern, toRe2 } from "../../../language/regex/pattern.ts";
import type { MaskingRule } from "../../../model/source/processing.ts";
import type { Column } from "../../schema/columns.ts";
import type { SqlBuilder } from "../builder.ts";
import { and, cases, constant, FALSE, not, or, quoteName, type Sql, when } from "../syntax.ts";
import { withoutAnsi } from "./ansi.ts";
import { fromRawJson, JSON_STRING, toJson } from "./json.ts";
import { nativeValue } from "./native.ts";
import { choose, is, type SqlValue, valueOfKind } from "./value.ts";

/** How many layers of backslash escapes are searched. A text with more is hidden. */
const ESCAPE_DEPTH = 4;
const ESCAPE_OR_RUN = /(?:\\u[\da-fA-F]{4})+|\\["\\/bfnrt]|[^\\]+|\\/.source;
/** Groups: a key, a scalar, anything else. */
const JSON_TOKEN = `(?:(${JSON_STRING}):)?(?:(${JSON_STRING}|[\\w.+-]+)|(.))`;

function asReplacement(text: string): string {
  return text.replaceAll("\\", "\\\\");
}

/** Masks each column before any other expression reads it, so that no filter can probe for what is hidden. */
export class SqlMasker {
  constructor(
    private readonly sql: SqlBuilder,
    private readonly rules: readonly MaskingRule[],
  ) {}

  column({ name, type }: Column): SqlValue {
    const { sql } = this;
    const value = nativeValue(sql, quoteName(name), type);
    if (is(value, "list", "map") === FALSE) return this.scalar(constant(name), value);
    const masked = fromRawJson(sql, this.json(value.text));
    const { member } = value;
    if (!member || type.kind !== "map" || type.value.kind !== "string") return masked;
    // Masking one attribute costs far less than masking them all.
    return {
      ...masked,
      member: (key) => {
        const found = this.scalar(sql.bind(key), member(key));
        const isKeyShown = `${this.text(sql.bind(key))} = ${sql.bind(key)}`;
        return choose(sql, isKeyShown, found, valueOfKind("text", "''", FALSE));
      },
    };
  }

  private scalar(key: Sql, value: SqlValue): SqlValue {
    const text = this.member(key, value.text);
    const kept = { present: value.present, is: value.is, text };
    if (is(value, "number", "boolean", "null") === FALSE) return kept;
    return choose(this.sql, and(value.present, `${text} != ${value.text}`), valueOfKind("text", text), kept);
  }

  private replace(text: Sql, { text: pattern, placeholder }: MaskingRule): Sql {
    const regex = this.sql.bindSecret(toRe2(pattern));
    const replacement = this.sql.bind(asReplacement(placeholder));
    if (!compilePattern(pattern, { linear: true }).test(""))
      return `replaceRegexpAll(${text}, ${regex}, ${replacement})`;
    // An empty match hides nothing, so it gets no placeholder.
    const bracketed = `replaceAll(replaceRegexpAll(${text}, ${regex}, '\u{fdd1}\\\\0\u{fdd2}'), '\u{fdd1}\u{fdd2}', '')`;
    return `replaceRegexpAll(${bracketed}, '(?s)\u{fdd1}.*?\u{fdd2}', ${replacement})`;
  }

  private replaceAll(text: Sql): Sql {
    return this.rules.reduce((masked, rule) => this.replace(masked, rule), text);
  }

  /** A placeholder where a JSON number stood gets quotes, or the line would lose its fields. */
  private quoteNumbers(text: Sql): Sql {
    const words = this.rules.map(({ placeholder }) => placeholder).filter((placeholder) => /\D/.test(placeholder));
    if (words.length === 0) return text;
    const placeholders = words.map(escapePattern).join("|");
    const number = this.sql.bind(`(":\\s*)([\\d.-]*(?:${placeholders})[\\d.]*)(\\s*[,}])`);
    return `replaceRegexpAll(${text}, ${number}, '\\\\1"\\\\2"\\\\3')`;
  }

  /** Whether decoding a text's backslash escapes, as reading JSON does, would show what the rules hide. */
  private hidesInEscapes(text: Sql): Sql {
    const { sql } = this;
    const decodeLast = sql.lambda((readings) => {
      const decode = sql.lambda((part) =>
        when(`match(${part}, '^\\\\\\\\.')`, `JSONExtractString(concat('"', ${part}, '"'))`, part),
      );
      const decoded = `arrayStringConcat(arrayMap(${decode}, extractAll(${readings}[-1], ${constant(ESCAPE_OR_RUN)})))`;
      return `arrayPushBack(${readings}, ${withoutAnsi(decoded)})`;
    }, "__step");
    const readings = `arrayFold(${decodeLast}, range(${ESCAPE_DEPTH + 1}), [materialize(CAST(${text}, 'String'))])`;
    const hides = sql.using(readings, (all) => {
      const showsSecret = sql.lambda((reading) => `${this.replaceAll(reading)} != ${reading}`);
      return or(`${all}[-1] != ${all}[-2]`, `arrayExists(${showsSecret}, arrayPopFront(${all}))`);
    });
    return and(`position(${text}, '\\\\') > 0`, hides);
  }

  private text(value: Sql): Sql {
    const { sql } = this;
    const hidden = sql.bind(this.rules[0]!.placeholder);
    return sql.using(this.quoteNumbers(this.replaceAll(withoutAnsi(value))), (masked) =>
      when(this.hidesInEscapes(masked), hidden, masked),
    );
  }

  /** A rule may know a secret by its key, as `password=\S+` and `"password":"[^"]*"` do. */
  private member(key: Sql, value: Sql): Sql {
    const { sql } = this;
    return sql.using(value, (text) => {
      const asJson = `concat(toJSONString(${key}), ':')`;
      const spellings = `[[concat(${key}, '='), ${text}], [${asJson}, toJSONString(${text})], [${asJson}, extract(${text}, '^-?[0-9.]+$')]]`;
      const byKey = this.rules.map((rule) => {
        const maskedApart = (pair: Sql): Sql => `arrayMap(${sql.lambda((part) => this.replace(part, rule))}, ${pair})`;
        const spansBoth = sql.lambda(
          (pair) => `${this.replace(`arrayStringConcat(${pair})`, rule)} != arrayStringConcat(${maskedApart(pair)})`,
        );
        return [`arrayExists(${spansBoth}, ${sql.share(spellings)})`, sql.bind(rule.placeholder)] as const;
      });
      return cases(byKey, this.text(text));
    });
  }

  /** Masks each key and each scalar of compact JSON, which stays JSON. */
  private json(json: Sql): Sql {
    const { sql } = this;
    const maskToken = sql.lambda((token) => {
      const [key, scalar, other] = [`${token}[1]`, `${token}[2]`, `${token}[3]`];
      const name = `JSONExtractString(${key})`;
      const text = when(`startsWith(${scalar}, '"')`, `JSONExtractString(${scalar})`, scalar);
      const maskedKey = when(`empty(${key})`, "''", `concat(${toJson(this.text(name))}, ':')`);
      const masked = sql.using(this.member(name, text), (shown) => when(`${shown} = ${text}`, scalar, toJson(shown)));
      return `concat(${maskedKey}, ${when(not(`empty(${scalar})`), masked, other)})`;
    });
    return sql.share(
      `arrayStringConcat(arrayMap(${maskToken}, extractAllGroupsVertical(${json}, ${constant(JSON_TOKEN)})))`,
    );
  }
}
