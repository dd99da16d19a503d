import { UserError } from "../../model/errors.ts";
import type { Column } from "../schema/columns.ts";
import type { SqlBuilder } from "./builder.ts";
import { quoteName, type Sql } from "./syntax.ts";

/**
 * A viewer's own SQL is never passed on. It is split into tokens, each of which must be a column, a known function, an
 * operator or a literal, and written out again. So it is one expression over one row, whatever ClickHouse's grammar allows.
 */

const TOKEN = new RegExp(
  [
    /(?<space>\s+)/,
    /(?<comment>--|\/[*/]|#)/,
    /(?<number>0x[\da-f]+|\d+(?:\.\d+)?(?:e[+-]?\d+)?)(?!\w)/,
    /'(?<text>(?:[^'\\]|\\.|'')*)'/,
    /(?<word>[a-z_]\w*)/,
    /[`"](?<quoted>[^`"]+)[`"]/,
    /(?<symbol>->|<=|>=|<>|!=|==|\|\||[-+*/%=<>()[\],.?:])/,
    /(?<other>.)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gis",
);

type TokenKind = "comment" | "number" | "text" | "word" | "quoted" | "symbol" | "other";

interface Token {
  kind: TokenKind;
  text: string;
  at: number;
}

const KEYWORD =
  /^(?:and|or|not|in|is|null|true|false|i?like|regexp|between|case|when|then|else|end|interval|(?:second|minute|hour|day|week|month|year)s?)$/i;

/** Functions of their arguments alone. Others can read tables, dictionaries and files, or multiply rows. */
const PURE_FUNCTION = new RegExp(
  `^(?:${[
    "to(?:U?Int\\d+|Float\\d+|Decimal\\d+|String|Bool|UUID|IPv[46]|Date(?:32|Time|Time64)?)(?:Or(?:Null|Zero|Default))?",
    "to(?:Year|Month|DayOf(?:Week|Month|Year)|Hour|Minute|Second|UnixTimestamp\\w*|StartOf\\w+|Interval\\w+|TimeZone)",
    "now|now64|today|yesterday|dateDiff|formatDateTime|fromUnixTimestamp\\w*|parseDateTime\\w*",
    "(?:simple)?JSON(?:Extract\\w*|Has|Length|Type|_VALUE|_EXISTS|_QUERY)|isValidJSON",
    "has|hasAll|hasAny|has(?:Any|All)?Tokens?(?:CaseInsensitive)?|indexOf|empty|notEmpty|length(?:UTF8)?|tuple|tupleElement",
    "array(?:Exists|All|Count|Filter|Map|First|Last|Element|Sum|Min|Max|Avg|Slice|Sort|Distinct|StringConcat)",
    "map(?:Contains\\w*|Keys|Values|Exists|All)",
    "(?:lower|upper|substring|left|right|startsWith|endsWith)(?:UTF8)?|position(?:CaseInsensitive)?(?:UTF8)?",
    "multiSearch\\w+|multiMatchAny|match|extract(?:All|Groups)?|count(?:Substrings|Matches)|splitBy(?:Char|String|Regexp)",
    "concat|trim(?:Left|Right|Both)?|replace(?:Regexp)?(?:One|All)|hex|unhex|base64(?:En|De)code",
    "domain|path|protocol|queryString|extractURLParameter|isIPAddressInRange|(?:city|sip|xx)Hash64",
    "if|multiIf|ifNull|nullIf|coalesce|isNull|isNotNull|assumeNotNull",
    "abs|round|floor|ceil|least|greatest|intDiv|modulo|bit(?:And|Or|Xor|Test)",
  ].join("|")})$`,
  "i",
);

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", r: "\r", 0: "\0", "\\": "\\", "'": "'" };
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]" };

function refuse(token: Token, why: string): never {
  throw new UserError(`Raw SQL: ${why} (at character ${token.at + 1})`);
}

function tokenize(text: string): Token[] {
  return [...text.matchAll(TOKEN)].flatMap(({ groups, index }) => {
    const [kind, content] = Object.entries(groups!).find(([, value]) => value !== undefined)!;
    return kind === "space" ? [] : [{ kind: kind as TokenKind, text: content, at: index }];
  });
}

function isSymbol(token: Token | undefined, ...symbols: string[]): boolean {
  return token?.kind === "symbol" && symbols.includes(token.text);
}

function isName(token: Token): boolean {
  return token.kind === "word" || token.kind === "quoted";
}

function unescapeText(text: string): string {
  return text.replace(/''|\\x([\da-f]{2})|\\(.)/gis, (whole, code?: string, char?: string) => {
    if (code !== undefined) return String.fromCharCode(Number.parseInt(code, 16));
    return char === undefined ? "'" : (ESCAPES[char] ?? whole);
  });
}

/** An unmatched bracket would close the one that keeps the condition inside the time range. */
function checkBrackets(tokens: Token[]): void {
  const open: Token[] = [];
  for (const token of tokens) {
    if (isSymbol(token, "(", "[")) open.push(token);
    if (isSymbol(token, ")", "]") && CLOSERS[open.pop()?.text ?? ""] !== token.text) {
      refuse(token, `"${token.text}" closes nothing`);
    }
  }
  if (open[0]) refuse(open[0], `"${open[0].text}" is never closed`);
}

/** A name after IN is a table's, even in brackets. */
function checkList(tokens: Token[], keyword: number): void {
  let depth = 0;
  for (const token of tokens.slice(keyword + 1)) {
    depth += Number(isSymbol(token, "(", "[")) - Number(isSymbol(token, ")", "]"));
    if (depth === 0 && isSymbol(token, ")", "]")) return;
    if (depth <= 0 || (isName(token) && !(token.kind === "word" && /^(?:null|true|false)$/i.test(token.text)))) break;
  }
  refuse(tokens[keyword]!, "IN takes a list of values, such as ('a', 'b')");
}

/** The names before each `->`, alone or in brackets. */
function lambdaArguments(tokens: Token[]): string[] {
  return tokens.flatMap((token, arrow) => {
    if (!isSymbol(token, "->")) return [];
    const before = tokens.slice(0, arrow);
    const start = isSymbol(before.at(-1), ")") ? before.findLastIndex((other) => isSymbol(other, "(")) : -1;
    return before.slice(start).flatMap((name) => (isName(name) ? [name.text] : []));
  });
}

export function rawCondition(sql: SqlBuilder, text: string, columns: readonly Column[]): Sql {
  const tokens = tokenize(text);
  checkBrackets(tokens);
  const lambdaNames = lambdaArguments(tokens);

  function writeName(token: Token, index: number): Sql {
    const name = token.text;
    const isCall = isSymbol(tokens[index + 1], "(");
    if (isSymbol(tokens[index - 1], ".") && !isCall) return quoteName(name);
    if (token.kind === "word" && /^in$/i.test(name)) {
      checkList(tokens, index);
      return "IN";
    }
    // A nested column's name holds dots.
    const isColumn = columns.some((column) => column.name === name || column.name.startsWith(`${name}.`));
    if (!isCall && lambdaNames.includes(name)) return `__a${lambdaNames.indexOf(name)}`;
    if (!isCall && isColumn) return quoteName(name);
    if (token.kind === "word" && (KEYWORD.test(name) || (isCall && PURE_FUNCTION.test(name)))) return name;
    if (/^(?:select|from|with|union|settings|as)$/i.test(name)) {
      refuse(token, `${name.toUpperCase()} is not allowed: write one condition on this table's columns`);
    }
    return refuse(token, isCall ? `the function ${name} is not allowed` : `the table has no column "${name}"`);
  }

  const written = tokens.map((token, index) => {
    if (isName(token)) return writeName(token, index);
    if (token.kind === "text") return sql.bind(unescapeText(token.text));
    if (token.kind === "comment") refuse(token, "comments are not allowed");
    if (token.kind === "other")
      refuse(token, token.text === "'" ? "a quote is never closed" : `unexpected "${token.text}"`);
    return token.text;
  });
  return `(${written.join(" ")})`;
}
