import core from "highlight.js/lib/core";
import json from "highlight.js/lib/languages/json";
import sql from "highlight.js/lib/languages/sql";
import type { Layer } from "./layers.ts";

const highlighter = core.newInstance();
highlighter.registerLanguage("json", json);
highlighter.registerLanguage("sql", sql);

const PIECE = /<span class="([^"]*)">|<\/span>|[^<]+/g;

/** highlight.js answers in HTML, from which only the classes and lengths are taken: the text shown is the input. */
export function highlightLayer(text: string, language: "json" | "sql"): Layer {
  const layer: Layer = [];
  const open: string[] = [];
  let from = 0;
  for (const [piece, opened] of highlighter.highlight(text, { language, ignoreIllegals: true }).value.matchAll(PIECE)) {
    if (opened !== undefined) open.push(opened);
    else if (piece === "</span>") open.pop();
    else {
      const to = from + piece.replace(/&[#\w]+;/g, "&").length;
      if (open.length > 0) layer.push({ from, to, style: { className: open.at(-1) } });
      from = to;
    }
  }
  return layer;
}
