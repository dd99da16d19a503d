import { faultOf } from "../../../src-worker/language/faults.ts";
import { printPath } from "../../../src-worker/language/print.ts";
import { parsePlan } from "../../../src-worker/language/stages/parse-plan.ts";
import { quote } from "../../../src-worker/language/strings.ts";
import type { TextSpan } from "../../../src-worker/model/errors.ts";

/** From a piece of one line to the template of a `parse` that takes the same piece from lines like it. */

/** What stands on either side of `<name>`. */
export interface Template {
  before: string;
  after: string;
}

const WILDCARD = "<_>";
/** A word, with the signs that join the parts of a number, a time or an address; or one other character. */
const TOKEN = /[\p{L}\p{N}_]+(?:[.:-]\p{N}[\p{L}\p{N}_]*)*|./gsu;
const ENDING = /^(?:\p{L}+|.)/su;
/** Of a long line, only so much on either side of the piece can go into its template. */
const REACH = 400;

/** Where `piece` is in `text`. Of several places, the one with most of the same `lead` before it. */
export function locate(text: string, piece: string, lead: string): TextSpan | null {
  let best: { from: number; shared: number } | null = null;
  for (let from = text.indexOf(piece); from >= 0; from = text.indexOf(piece, from + 1)) {
    let shared = 0;
    while (shared < Math.min(lead.length, REACH) && lead.at(-1 - shared) === text[from - 1 - shared]) shared++;
    if (!best || shared > best.shared) best = { from, shared };
  }
  return best && { from: best.from, to: best.from + piece.length };
}

/** What the template takes from the text, by the language's own reading of it. */
function takenBy({ before, after }: Template, text: string): string | undefined {
  const query = `| parse ${quote(`${before}<piece>${after}`)}`;
  const [stage] = faultOf(() => parsePlan(query, [])) ? [] : parsePlan(query, []).stages;
  const [definition, another] = stage?.type === "define" ? stage.definitions : [];
  if (definition?.expr.type !== "capture" || another) return undefined;
  const { regex, group } = definition.expr;
  return new RegExp(regex.replace("(?s)", ""), "s").exec(text)?.[group];
}

/** Each longer than the last. A token with a digit differs from line to line, and `<word>` would be a name. */
function* leadsOf(text: string): Generator<string> {
  const tokens = text.slice(-REACH).match(TOKEN) ?? [];
  let before = "";
  for (let at = tokens.length - 1; at >= 0; at--) {
    const token = tokens[at] ?? "";
    const isWord = /^[\p{L}\p{N}_]/u.test(token);
    const touchesPiece = at === tokens.length - 1;
    const varies = isWord && ((/\p{N}/u.test(token) && !touchesPiece) || tokens[at - 1] === "<");
    before = (varies ? WILDCARD : token) + before;
    if (isWord && !varies) yield before;
  }
  yield before;
}

/** The shortest template that has a fixed word before the piece, or starts where the line does. Null if none takes it. */
export function templateFor(text: string, { from, to }: TextSpan): Template | null {
  const piece = text.slice(from, to);
  const rest = text.slice(to, to + REACH).replace(/\r?\n.*/s, "");
  // The piece ends at the first `after`, so that must be something which the piece does not hold.
  let after = ENDING.exec(rest)?.[0] ?? "";
  while (after !== rest && (piece + after).indexOf(after) < piece.length) {
    after += ENDING.exec(rest.slice(after.length))?.[0] ?? "";
  }
  for (const before of leadsOf(text.slice(0, from)))
    if (takenBy({ before, after }, text) === piece) return { before, after };
  return null;
}

/** The word before the piece, as in `took 12ms` or `user=ann`, unless a field has that name. */
export function suggestName({ before }: Template, taken: readonly string[]): string {
  const word = /(\p{L}[\p{L}_]{2,})[^\p{L}\p{N}<>]*$/u.exec(before)?.[1]?.toLowerCase();
  let name = word && !taken.includes(word) && printPath([word]) === word ? word : "value";
  for (let copy = 2; taken.includes(name); copy++) name = `value${copy}`;
  return name;
}
