import type { TextSpan } from "../../model/errors.ts";
import { settleWords } from "../build/words.ts";
import { faultOf } from "../faults.ts";
import type { Subject } from "../grammar/tokenizer.ts";
import { type Syntax, syntaxTree } from "../grammar/tree.ts";

type Role = "field" | "function" | "keyword" | "operator" | "string" | "constant";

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

/** What each token is, in order. Words that are searched for have no role, and nor has text beyond the limits. */
export function rolesIn(subject: Subject): (TextSpan & { role: Role })[] {
  const found: (TextSpan & { role: Role })[] = [];
  const visit = ({ name, from, to, text, children }: Syntax): void => {
    const role = ROLES.get(name);
    if (role) found.push({ from, to, role: role === "string" && CONSTANT.test(text) ? "constant" : role });
    const sequence = name === "Group" ? children.slice(1, -1) : children;
    const settled = new Map(settleWords(sequence, subject.columns).map((node, at) => [sequence[at], node]));
    for (const child of children) visit(settled.get(child) ?? child);
  };
  faultOf(() => visit(syntaxTree(subject)));
  return found;
}
