import { ExactNumber, isMap, numberFromText, setKey, type Value, type ValueMap } from "./value.ts";

/** Text nested deeper than this is not treated as JSON, which keeps every walk over a value within the stack. */
export const MAX_JSON_DEPTH = 256;

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON forbids raw control characters in a string
const NEEDS_DECODING = /[\\\u0000-\u001f]/;
const KEYWORDS: readonly (readonly [string, Value])[] = [
  ["true", true],
  ["false", false],
  ["null", null],
];

/** Each method returns undefined at the first fault; most log lines are not JSON, and throwing is slow. */
class JsonParser {
  private at = 0;

  constructor(private readonly text: string) {}

  document(): Value | undefined {
    const value = this.value(0);
    return this.peek() === undefined ? value : undefined;
  }

  private peek(): string | undefined {
    let char = this.text[this.at];
    while (char === " " || char === "\n" || char === "\t" || char === "\r") char = this.text[++this.at];
    return char;
  }

  private take(char: string): boolean {
    if (this.peek() !== char) return false;
    this.at++;
    return true;
  }

  private value(depth: number): Value | undefined {
    if (this.peek() === '"') return this.string();
    if (this.take("{")) return depth < MAX_JSON_DEPTH ? this.map(depth + 1) : undefined;
    if (this.take("[")) return depth < MAX_JSON_DEPTH ? this.list(depth + 1) : undefined;
    for (const [word, value] of KEYWORDS) {
      if (!this.text.startsWith(word, this.at)) continue;
      this.at += word.length;
      return value;
    }
    NUMBER.lastIndex = this.at;
    const digits = NUMBER.exec(this.text)?.[0];
    if (digits === undefined) return undefined;
    this.at += digits.length;
    return numberFromText(digits);
  }

  private string(): string | undefined {
    const { text } = this;
    const start = this.at++;
    while (this.at < text.length && text[this.at] !== '"') this.at += text[this.at] === "\\" ? 2 : 1;
    if (this.at >= text.length) return undefined;
    const content = text.slice(start + 1, this.at++);
    if (!NEEDS_DECODING.test(content)) return content;
    try {
      return JSON.parse(text.slice(start, this.at)) as string;
    } catch {
      return undefined;
    }
  }

  private map(depth: number): ValueMap | undefined {
    const map: ValueMap = {};
    if (this.take("}")) return map;
    do {
      const key = this.peek() === '"' ? this.string() : undefined;
      if (key === undefined || !this.take(":")) return undefined;
      const value = this.value(depth);
      if (value === undefined) return undefined;
      setKey(map, key, value);
    } while (this.take(","));
    return this.take("}") ? map : undefined;
  }

  private list(depth: number): Value[] | undefined {
    const list: Value[] = [];
    if (this.take("]")) return list;
    do {
      const value = this.value(depth);
      if (value === undefined) return undefined;
      list.push(value);
    } while (this.take(","));
    return this.take("]") ? list : undefined;
  }
}

/** Like `JSON.parse`, except that numbers keep their digits and text that is not JSON gives undefined. */
export function parseJson(text: string): Value | undefined {
  return new JsonParser(text).document();
}

/** Compact JSON with every number's digits intact. */
export function stringifyJson(value: Value): string {
  if (value instanceof ExactNumber) return value.text;
  if (Array.isArray(value)) return `[${value.map(stringifyJson).join(",")}]`;
  if (!isMap(value)) return JSON.stringify(value);
  const members = Object.entries(value).map(([key, member]) => `${JSON.stringify(key)}:${stringifyJson(member)}`);
  return `{${members.join(",")}}`;
}

/** How a value reads in a cell: text as it is, a missing value as nothing, anything else as JSON. */
export function valueToText(value: Value | undefined): string {
  if (value === undefined) return "";
  return typeof value === "string" ? value : stringifyJson(value);
}
