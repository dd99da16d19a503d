import { foldCase, readingsOf } from "../../language/text-search.ts";
import type { TextSpan } from "../../model/errors.ts";
import { valueToText } from "../../model/json.ts";
import type { Parsed } from "../../model/parsed.ts";
import type { Row } from "../../model/row.ts";
import { isMap, type Value } from "../../model/value.ts";
import { COLUMN_KEYS } from "../../read/parsed/field-keys.ts";
import { stripAnsi } from "../../read/text/ansi.ts";
import { ansiLayer } from "./ansi.ts";
import type { Layer } from "./layers.ts";

/** A row as a person reads it: its message, and then its other fields as `key=value`. */

/** A text with its colours. */
export interface Styled {
  text: string;
  colors: Layer;
}

interface Pair {
  key: string;
  value: Value;
  text: string;
}

/** Beyond this, a nested map is shown as its JSON. */
const MAX_DEPTH = 4;
/** These say who wrote the line rather than what happened, and differ little from row to row, so they go last. */
const AMBIENT_FIELDS = [
  "service",
  "logger",
  "thread",
  "host",
  "pid",
  "request_id",
  "trace_id",
  "span_id",
  "parent_span_id",
];
const ERROR_KEY = /(?:^|[._])(?:err|error|exception)(?:$|[._])/i;
/** With a bracket, a comma or a quote, it is a piece of something larger. */
const PLAIN_PAIR = /^([A-Za-z_][\w.-]*)=([^\s"()[\]{},]+)$/;
/** A shorter value may equal that of another field by chance. */
const MIN_UNIQUE_LENGTH = 8;
const GAP = "  ";
const EXCERPT_MARGIN = 16;
const MAX_EXCERPTS = 3;

function pairsOf(key: string, value: Value, depth = 0): Pair[] {
  const members = isMap(value) && depth < MAX_DEPTH ? Object.entries(value) : [];
  if (members.length === 0) return [{ key, value, text: stripAnsi(valueToText(value)).text.trimEnd() }];
  return members.flatMap(([name, member]) => pairsOf(`${key}.${name}`, member, depth + 1));
}

/** Attributes that were cut out of the line, as by a `regex_parser`, would only say it again, as would a time or a level. */
function attributePairs({ extras, text }: Row): Pair[] {
  return Object.entries(extras.attributes ?? {})
    .flatMap(([key, value]) => pairsOf(key, value))
    .filter((pair) => !COLUMN_KEYS.test(pair.key) && !(extras.raw ?? text).includes(pair.text));
}

/** The pairs that end a plain message, as in `reserved stock order=7 trace_id=…`. They recede like any others. */
function closingPairs(message: string): Pair[] {
  const words = message.split(" ");
  const lastWord = words.findLastIndex((word) => !PLAIN_PAIR.test(word));
  if (words.slice(0, lastWord + 1).join("") === "") return [];
  return words.slice(lastWord + 1).map((word) => {
    const [, key = "", text = ""] = PLAIN_PAIR.exec(word)!;
    return { key, value: text, text };
  });
}

function classOf({ key, value }: Pair): string {
  if (ERROR_KEY.test(key) && value) return "pair-error";
  const isNumber = typeof value === "string" ? /^-?\d[\d.]*[a-zµ%]{0,3}$/i.test(value) : typeof value !== "boolean";
  return isNumber && value !== null && !Array.isArray(value) ? "pair-number" : "pair-text";
}

class StyledWriter implements Styled {
  text = "";
  readonly colors: Layer = [];

  write(text: string, className: string): void {
    const from = this.text.length;
    this.text += text;
    this.colors.push({ from, to: this.text.length, style: { className } });
  }

  /** Part of a text that has colours of its own. */
  copy({ text, colors }: Styled, from: number, to: number): void {
    const shift = this.text.length - from;
    this.text += text.slice(from, to);
    for (const color of colors.filter((each) => each.from < to && each.to > from)) {
      this.colors.push({ ...color, from: Math.max(from, color.from) + shift, to: Math.min(to, color.to) + shift });
    }
  }

  /** Quotes only show where a value ends. Nothing is escaped, so that a search finds what the reader sees. */
  pair(gap: string, pair: Pair, className: string): void {
    const isQuoted = typeof pair.value === "string" && /^$|\s/.test(pair.text) && !pair.text.includes("\n");
    this.write(`${this.text && gap}${pair.key}=`, "pair-key");
    this.write(isQuoted ? `"${pair.text}"` : pair.text, className);
  }
}

function messageOf({ extras }: Row, { message }: Parsed): Styled {
  // A JSON string can hold sequences of its own, as `\u001b`.
  const { text, ansi } = stripAnsi(message.text);
  const [marks, offset] = ansi ? [ansi, 0] : [message.span && extras.ansi, message.span?.from ?? 0];
  return { text: text.trimEnd(), colors: marks ? ansiLayer(marks, offset, text.length) : [] };
}

/** The text around each hit that lies in a part of the line that is not shown, such as its level or a JSON key's quotes. */
function excerptsOf(line: string, hits: readonly TextSpan[], shown: string): string[] {
  const excerpts: string[] = [];
  let seen = hits.length > 0 ? foldCase(shown) : "";
  for (const { from, to } of hits) {
    if (excerpts.length === MAX_EXCERPTS) break;
    if (readingsOf(line.slice(from, to)).some((hit) => seen.includes(foldCase(hit)))) continue;
    const [start, end] = [Math.max(0, from - EXCERPT_MARGIN), to + EXCERPT_MARGIN];
    const excerpt = line.slice(start, end).toWellFormed().replaceAll("\n", " ");
    excerpts.push(`${start > 0 ? "…" : ""}${excerpt}${end < line.length ? "…" : ""}`);
    seen += `\n${foldCase(excerpt)}`;
  }
  return excerpts;
}

/**
 * `columns` has the text of the row's other cells by field, which need not be said twice. `hits` are the places in the
 * row's text that a search found. The pairs end the first line, so that they show while the rest is folded.
 */
export function readableLine(
  row: Row,
  parsed: Parsed,
  columns: ReadonlyMap<string, string>,
  hits: readonly TextSpan[],
): Styled {
  const ambient = new Map(AMBIENT_FIELDS.map((name) => [valueToText(parsed.fields[name]), name]));
  ambient.delete("");
  // The row may spell a usual field otherwise than its column does, and a container is often named as its service.
  const hasColumn = ({ key, text }: Pair): boolean =>
    ambient.get(text) === "service" && /service|app/i.test(key)
      ? [...columns.values()].includes(text)
      : columns.get(key) === text ||
        (text.length >= MIN_UNIQUE_LENGTH && columns.get(ambient.get(text) ?? key) === text);
  const rankOf = ({ text }: Pair): number => AMBIENT_FIELDS.indexOf(ambient.get(text) ?? "");
  const pairs = [...parsed.others.flatMap(([key, value]) => pairsOf(key, value)), ...attributePairs(row)]
    .filter((pair) => !hasColumn(pair))
    .sort((a, b) => rankOf(a) - rankOf(b));
  const [inline, blocks] = [false, true].map((isBlock) => pairs.filter(({ text }) => text.includes("\n") === isBlock));

  const message = messageOf(row, parsed);
  const firstEnd = `${message.text}\n`.indexOf("\n");
  const line = new StyledWriter();
  const closing = message.colors.length > 0 ? [] : closingPairs(message.text.slice(0, firstEnd));
  line.copy(message, 0, firstEnd - closing.reduce((sum, { key, text }) => sum + ` ${key}=${text}`.length, 0));
  const lookOf = (pair: Pair): string => (rankOf(pair) < 0 ? classOf(pair) : "pair-key");
  for (const pair of closing) line.pair(" ", pair, lookOf(pair));
  for (const [index, pair] of inline!.entries()) line.pair(index > 0 ? " " : GAP, pair, lookOf(pair));
  const shown = [line.text, message.text, ...blocks!.map(({ key, text }) => `${key}=${text}`), ...columns.values()];
  for (const excerpt of excerptsOf(row.text, hits, shown.join("\n"))) line.write(GAP + excerpt, "pair-key");
  line.copy(message, firstEnd, message.text.length);
  for (const pair of blocks!) line.pair("\n", pair, classOf(pair));
  return line;
}
