import { encodeText } from "../model/entries.ts";
import type { LayoutSettings } from "../model/layout.ts";
import type { Row } from "../model/row.ts";
import { parserFor } from "../read/parsed/line-parser.ts";
import { LayoutMatcher } from "../read/scan/layout-matcher.ts";
import { Parts } from "../read/scan/parts.ts";
import { utf16Length } from "../read/text/utf8.ts";
import type { LayoutCount, NamedSpan } from "./api.ts";

export function countLayouts(own: readonly LayoutSettings[], lines: readonly string[]): LayoutCount[] {
  const parser = parserFor(own);
  const counts = new Map<string | null, LayoutCount>();
  for (const text of lines) {
    const row: Row = { ref: "", time: null, severity: "UNKNOWN", text, body: text, columns: {}, extras: {} };
    const { layout: name = null, fields } = parser.parse(row);
    const entry = counts.get(name) ?? { name, count: 0, example: text, fields: Object.keys(fields) };
    entry.count++;
    counts.set(name, entry);
  }
  return [...counts.values()].sort((a, b) => b.count - a.count);
}

export function matchLayout(pattern: string, lines: readonly string[]): (NamedSpan[] | null)[] {
  const matcher = new LayoutMatcher([{ name: "tried", pattern }]);
  const found = new Parts();
  return lines.map((line) => {
    const bytes = encodeText(line);
    found.length = 0;
    if (!matcher.match(bytes, line.length - line.replace(/^[ \t]+/, "").length, bytes.length, found)) return null;
    const offset = (at: number): number => utf16Length(bytes, 0, at);
    return found.parts
      .slice(0, found.length)
      .map(({ name }, index) => ({ name, from: offset(found.starts[index]!), to: offset(found.ends[index]!) }))
      .filter(({ name }) => name !== "_");
  });
}
