import type { TextSpan } from "../../model/errors.ts";
import { faultOf } from "../faults.ts";
import * as lex from "../grammar/lexemes.ts";
import type { Subject } from "../grammar/tokenizer.ts";
import { parsePlan } from "../stages/parse-plan.ts";
import { OPEN_SCOPE, type Scope, scopeOf } from "../stages/plan.ts";
import { pipesIn } from "../stages/split.ts";
import { STAGES } from "../stages/vocabulary.ts";

/** The editor's view of stages, which unlike the parser's has an answer for half-typed text. */

export type Role = "field" | "function" | "keyword" | "operator" | "string" | "constant";
export type Piece = TextSpan & { text: string; role: Role };

/** The stages whose text is in one of the other two languages. */
export const STAGE_GRAMMARS: ReadonlyMap<string, Subject["language"]> = new Map([
  ["where", "Query"],
  ["fields", "Fields"],
]);

const r = String.raw;
const NAME = r`[\p{L}\p{N}_@$.]`;

/** The first rule that fits wins. */
const RULES: readonly (readonly [Role, lex.Lexeme])[] = [
  ["string", lex.anyString],
  ["constant", lex.lexeme(r`(?:\d[\p{L}\d.]*|true|false|null)(?!${NAME})`)],
  ["keyword", lex.lexeme(r`(?:by|as|asc|desc|regex|and|or|not|in|is|i?like|contains|has|span(?=\s*=))(?!${NAME})`)],
  ["function", lex.lexeme(r`\w+(?=\()|(?<=\|\s?)\w+`)],
  ["field", lex.lexeme(r`${NAME}(?:${NAME}|\p{M}|-(?=\p{L}))*`)],
  ["operator", lex.lexeme(".")],
];

/** The tokens of a stage that is neither a query nor a field list. */
export function piecesIn(text: string, { from, to }: TextSpan): Piece[] {
  const stage = text.slice(0, to);
  const pieces: Piece[] = [];
  for (let at = lex.spaces(stage, from); at < to; at = lex.spaces(stage, pieces.at(-1)!.to)) {
    const [role, lexeme] = RULES.find(([, rule]) => rule(stage, at) >= 0)!;
    const end = lexeme(stage, at);
    pieces.push({ from: at, to: end, text: stage.slice(at, end), role });
  }
  return pieces;
}

/** The names that a stage after this text could use. Text that does not parse has made none. */
export function scopeAfterText(text: string, columns: readonly string[]): Scope {
  return faultOf(() => parsePlan(text, columns)) ? OPEN_SCOPE : scopeOf(parsePlan(text, columns).stages);
}

/** Whether the text ends on the way to a stage's name, as `error | sta` does. Nobody means to search for that. */
export function endsInHalfAStage(text: string): boolean {
  const last = pipesIn(text).at(-1);
  if (!last || last.word.to < text.length || /\S/.test(text[last.from - 1] ?? "")) return false;
  const typed = last.word.text.toLowerCase();
  return Object.keys(STAGES).some((name) => name !== typed && name.startsWith(typed));
}

/** What can be typed at a place in a stage. */
export interface Expected {
  aggregates?: true;
  functions?: "all" | "bin";
  names?: true;
  words?: string[];
}

const endsValue = (piece: Piece | undefined): boolean =>
  piece !== undefined && piece.role !== "keyword" && (piece.role !== "operator" || /[)\]]/.test(piece.text));

function expectedInGrouping(stage: string, before: readonly Piece[], depth: number): Expected {
  const words = before.map(({ text }) => text.toLowerCase());
  const hasKeys = stage === "top" || words.includes("by");
  const last = before.at(-1);
  if (depth > 0) return endsValue(last) ? {} : { names: true };
  if (words.at(-1) === "as" || words.slice(-2).join("") === "span=") return {};
  const afterOption = words.at(-3) === "span" || (stage === "top" && before.length === 1 && last?.role === "constant");
  if (endsValue(last) && !afterOption) {
    return { words: [...(hasKeys ? [] : ["by"]), ...(words.at(-2) === "as" ? [] : ["as"])] };
  }
  if (hasKeys) return { names: true, functions: "bin" };
  return { aggregates: true, words: stage === "timechart" && !words.includes("span") ? ["span="] : [] };
}

/** `before` is what stands between the stage's name and the word being typed. */
export function expectedAfter(stage: string, before: readonly Piece[]): Expected {
  const last = before.at(-1);
  const depth = before.reduce((open, { text }) => open + Number(text === "(") - Number(text === ")"), 0);
  switch (stage) {
    case "stats":
    case "timechart":
    case "top":
      return expectedInGrouping(stage, before, depth);
    case "eval": {
      const startsAssignment = last === undefined || (depth === 0 && last.text === ",");
      return startsAssignment || endsValue(last) ? {} : { names: true, functions: "all" };
    }
    case "sort":
      if (last?.role === "keyword" && last.text !== "by") return {};
      return endsValue(last) ? { words: ["desc"] } : { names: true };
    case "dedup":
      return endsValue(last) ? {} : { names: true };
    case "parse":
      return last === undefined ? { names: true, words: ["regex"] } : last.role === "field" ? { words: ["regex"] } : {};
    default:
      return {};
  }
}
