import { heldJson } from "../../language/resolve.ts";
import type { TextSpan } from "../../model/errors.ts";
import type { Cell, Span } from "../../model/spans.ts";

export type Style = Omit<Span, "text">;

/** Styled stretches of one text, ascending and not overlapping. */
export type Layer = (TextSpan & { style: Style })[];

/** Cuts a text into spans wherever a layer's style changes. What lies beyond the text is dropped. */
export function overlay(text: string, layers: readonly Layer[]): Cell {
  const edges = new Set([text.length, ...layers.flat().flatMap(({ from, to }) => [from, to])]);
  const cursors = layers.map(() => 0);
  const spans: Span[] = [];
  let from = 0;
  for (const to of [...edges].filter((edge) => edge > 0 && edge <= text.length).sort((a, b) => a - b)) {
    const span: Span = { text: text.slice(from, to) };
    for (const [index, layer] of layers.entries()) {
      let at = cursors[index]!;
      while (at < layer.length && layer[at]!.to <= from) at++;
      cursors[index] = at;
      if (at < layer.length && layer[at]!.from <= from) Object.assign(span, layer[at]!.style);
    }
    spans.push(span);
    from = to;
  }
  return spans;
}

const SQL_START =
  /^\s*(?:select\s|insert\s+into\s|update\s+\S+\s+set\s|delete\s+from\s|with\s+\S+\s+as\s|(?:create|alter|drop|truncate)\s+(?:\w+\s+){0,3}(?:table|view|index|database|schema|user|function)\b|(?:explain|grant|revoke|show)\s|set\s+\S+\s*=|(?:begin|commit|rollback|start\s+transaction)\s*(?:;|$))/i;

/** The language that a modifier names, or else the one that the text looks like. */
export function languageOf(text: string, named: string | number | undefined): "json" | "sql" | undefined {
  if (named === "json" || named === "sql") return named;
  if (heldJson(text)) return "json";
  return SQL_START.test(text) ? "sql" : undefined;
}
