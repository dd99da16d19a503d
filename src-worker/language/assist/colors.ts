import type { TextSpan } from "../../model/errors.ts";
import { settleWords } from "../build/words.ts";
import { faultOf } from "../faults.ts";
import type { Subject } from "../grammar/tokenizer.ts";
import { type Syntax, syntaxTree } from "../grammar/tree.ts";
import { MAX_TEXT_BYTES } from "../limits.ts";
import { splitPlan } from "../stages/split.ts";
import { isStageName } from "../stages/vocabulary.ts";
import { piecesIn, type Role, STAGE_GRAMMARS } from "./stage-pieces.ts";

type Colored = TextSpan & { role: Role };

const TOKENS: Readonly<Record<Role, string[]>> = {
  field: ["Path", "Alias"],
  function: ["ModifierName", "FunctionName"],
  keyword: ["And", "Or", "Not", "As", "SetOperator", "NullTest", "Operator"],
  operator: ["Pipe", "Comma", "Open", "Close", "ListOpen", "ListClose", "ArgumentsOpen"],
  string: ["Quoted", "Phrase", "Bare", "Item", "Argument"],
  constant: [],
};
const ROLES = new Map(Object.entries(TOKENS).flatMap(([role, names]) => names.map((name) => [name, role as Role])));
const CONSTANT = /^(?:-?\d+(?:\.\d+)?|true|false|null)$/i;

/** Of the piece of a text that `span` covers. */
function rolesInGrammar(whole: Subject, span: TextSpan): Colored[] {
  const subject = { ...whole, text: whole.text.slice(span.from, span.to) };
  const found: Colored[] = [];
  const visit = ({ name, from, to, text, children }: Syntax): void => {
    const role = ROLES.get(name);
    if (role)
      found.push({
        from: span.from + from,
        to: span.from + to,
        role: role === "string" && CONSTANT.test(text) ? "constant" : role,
      });
    const sequence = name === "Group" ? children.slice(1, -1) : children;
    const settled = new Map(settleWords(sequence, subject.columns).map((node, at) => [sequence[at], node]));
    for (const child of children) visit(settled.get(child) ?? child);
  };
  faultOf(() => visit(syntaxTree(subject)));
  return found;
}

/** What each token is, in order. Words that are searched for have no role, and nor has text beyond the limits. */
export function rolesIn(subject: Subject): Colored[] {
  const { text, language } = subject;
  if (language === "Fields" || text.length > MAX_TEXT_BYTES)
    return rolesInGrammar(subject, { from: 0, to: text.length });
  const { filterEnd, segments } = splitPlan(text);
  const inStages = segments.flatMap(({ from, to, word }): Colored[] => {
    const name = word.text.toLowerCase();
    const rest = { from: word.to, to };
    const grammar = STAGE_GRAMMARS.get(name);
    return [
      { from, to: from + 1, role: "operator" },
      ...(isStageName(name) ? [{ from: word.from, to: word.to, role: "keyword" as const }] : []),
      ...(grammar ? rolesInGrammar({ ...subject, language: grammar }, rest) : piecesIn(text, rest)),
    ];
  });
  return [...rolesInGrammar(subject, { from: 0, to: filterEnd }), ...inStages];
}
