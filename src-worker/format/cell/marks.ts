import { compileCondition } from "../../language/conditions.ts";
import { likeLiterals } from "../../language/like.ts";
import { isColumnPath } from "../../language/paths.ts";
import { compilePattern } from "../../language/regex/pattern.ts";
import { escapePattern } from "../../language/regex/print.ts";
import { readPath } from "../../language/resolve.ts";
import { foldCase, offsetBeforeResolving, readingsOf } from "../../language/text-search.ts";
import { isTimeCall } from "../../language/time-literal.ts";
import { leavesOf } from "../../language/walk.ts";
import type { TextSpan } from "../../model/errors.ts";
import { valueToText } from "../../model/json.ts";
import type { Row } from "../../model/row.ts";
import type { Condition, Query } from "../../model/syntax.ts";
import type { Layer } from "./layers.ts";

/** A one-letter search would otherwise cut a long cell into thousands of spans. */
const MAX_MARKS = 200;
/** Marks never depend on the time, since conditions with time calls get none. */
const NO_CLOCK = { nowMs: 0, timeZone: "UTC" };

type Finder = (text: string) => TextSpan[];
/** Finds matched text in the cell that shows `path` of `row`. */
type Marker = (text: string, path: string[], row: Row) => TextSpan[];

function occurrences(parts: string[], fold = (text: string): string => text): Finder {
  const wanted = parts.filter(Boolean).map(fold);
  return (text) => {
    const searched = fold(text);
    const found: TextSpan[] = [];
    for (const part of wanted) {
      for (
        let at = searched.indexOf(part);
        at >= 0 && found.length < MAX_MARKS;
        at = searched.indexOf(part, at + part.length)
      ) {
        found.push({ from: at, to: at + part.length });
      }
    }
    return found;
  };
}

/** Text search also sees through JSON's escapes, and such a hit is marked where it is written. */
function hitsOf(terms: string[]): Finder {
  const find = occurrences(terms, foldCase);
  return (text) => {
    const readings = readingsOf(text);
    return readings.flatMap((reading, round) => {
      const asWritten = (offset: number): number =>
        readings.slice(0, round).reduceRight((at, earlier) => offsetBeforeResolving(earlier, at), offset);
      return find(reading).map(({ from, to }) => ({ from: asWritten(from), to: asWritten(to) }));
    });
  };
}

function finderFor(condition: Condition): Finder | undefined {
  if (condition.type === "has") return occurrences([valueToText(condition.value)]);
  if (condition.type === "match") {
    const { operator, pattern } = condition;
    if (operator === "like" || operator === "ilike") {
      return occurrences(likeLiterals(pattern), operator === "ilike" ? foldCase : undefined);
    }
    if (operator !== "~" && operator !== "regex") return occurrences([pattern], foldCase);
    const compiled = compilePattern(pattern, { fromStart: operator === "regex" });
    return (text) => compiled.findAll(text, MAX_MARKS);
  }
  const literals = condition.type === "in" ? condition.values : condition.type === "compare" ? [condition.value] : [];
  return literals.length === 0 || literals.some(isTimeCall) ? undefined : (text) => [{ from: 0, to: text.length }];
}

function comesFromBody(path: string[], row: Row): boolean {
  return path[0] === "body" || !isColumnPath(path, Object.keys(row.columns));
}

function nameOf(path: string[]): string {
  return path.join(".").replace(/^(?:body|parsed)\./, "");
}

/** Where a field's value stands in the whole line: after its key, or else anywhere, as a message or a header's part does. */
function placeInLine(line: string, key: string, value: string): number {
  const named = value === line ? null : new RegExp(`(?<!\\w)${escapePattern(key)}["=]`).exec(line);
  const afterKey = named ? line.indexOf(value, named.index + key.length) : -1;
  return afterKey < 0 ? line.indexOf(value) : afterKey;
}

/** A condition marks the cell of its own field, and its field's place in a cell that shows the whole line. */
function conditionMarker(condition: Condition, find: Finder): Marker {
  const tested = condition.field.path;
  const holds = compileCondition(condition, NO_CLOCK);
  const isPartial = condition.type === "match" || condition.type === "has";
  return (text, path, row) => {
    const isOwnCell = nameOf(path) === nameOf(tested);
    if (!isOwnCell && !(nameOf(path) === "body" && comesFromBody(tested, row))) return [];
    const value = readPath(row, tested);
    if (!holds(value)) return [];
    if (isOwnCell) return isPartial ? find(text) : [];
    const valueText = valueToText(value);
    const at = placeInLine(text, tested.at(-1)!, valueText);
    return at < 0 ? [] : find(valueText).map(({ from, to }) => ({ from: at + from, to: at + to }));
  };
}

function markersOf(query: Query, scope: "all" | "line"): Marker[] {
  const leaves = leavesOf(query).flatMap(({ leaf, wanted }) => (wanted ? [leaf] : []));
  const words = leaves.flatMap((leaf) => (leaf.type === "text" ? [leaf.text] : []));
  const hits = hitsOf(words);
  const onWords: Marker = (text, path, row) => (words.length > 0 && comesFromBody(path, row) ? hits(text) : []);
  const onConditions = leaves.flatMap((leaf): Marker[] => {
    if (leaf.type === "text") return [];
    if (scope === "line" && nameOf(leaf.field.path) !== "body") return [];
    const excludes = "negated" in leaf ? leaf.negated : leaf.type === "compare" && leaf.operator === "!=";
    const find = excludes || leaf.field.modifiers.length > 0 ? undefined : finderFor(leaf);
    return find ? [conditionMarker(leaf, find)] : [];
  });
  return [onWords, ...onConditions];
}

/** Gives the layer that marks, in one cell, the text that a query asked for. `line` leaves out tests of fields. */
export function compileMarks(
  query: Query,
  scope: "all" | "line" = "all",
): (text: string, path: string[], row: Row) => Layer {
  const markers = markersOf(query, scope);
  return (text, path, row) => {
    const layer: Layer = [];
    for (const { from, to } of markers.flatMap((marker) => marker(text, path, row)).sort((a, b) => a.from - b.from)) {
      const last = layer.at(-1);
      if (last && from <= last.to) last.to = Math.max(last.to, to);
      else if (to > from) layer.push({ from, to, style: { marked: true } });
    }
    return layer;
  };
}
