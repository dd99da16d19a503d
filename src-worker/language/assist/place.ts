import type { TextSpan } from "../../model/errors.ts";
import { faultOf } from "../faults.ts";
import * as lex from "../grammar/lexemes.ts";
import type { Subject } from "../grammar/tokenizer.ts";
import { type Syntax, syntaxTree } from "../grammar/tree.ts";
import { findOperator, type Operator } from "../operators.ts";

/** What can be typed at the cursor, and the span that a completion replaces. */
export type Place = TextSpan &
  (
    | {
        kind: "term";
        /** Something stands before it that `and`, `or` or `as` could follow. */
        continues: boolean;
        /** A word before it that an operator would make a field, and where that operator starts. */
        subject?: { path: string; operatorFrom: number };
      }
    | { kind: "modifier" }
    | { kind: "argument"; callee: string; index: number }
    | { kind: "value"; field: Syntax; operator: Operator }
  );

/**
 * The text up to the cursor is parsed with an ending that makes the unfinished word part of a condition, so that the
 * grammar itself says what belongs there. The `x` stands for the rest of the word.
 */
const ENDINGS = { inArguments: "x) = 0", elsewhere: "x = 0" };
const restOfWord = lex.lexeme(String.raw`[\p{L}\p{N}_@.\-]*`);
const OPERATOR_LEAD = /^(?:not|is|starts|ends)$/i;

/** The nodes that hold the cursor, innermost first. */
function nodesAt(subject: Subject, cursor: number, ending: string): Syntax[] {
  const nodes: Syntax[] = [];
  faultOf(() => {
    let node: Syntax | undefined = syntaxTree({ ...subject, text: subject.text.slice(0, cursor) + ending });
    for (; node; node = node.children.find(({ from, to }) => from <= cursor && cursor < to)) nodes.unshift(node);
  });
  return nodes;
}

function subjectBefore(earlier: Syntax[], from: number): { path: string; operatorFrom: number } | undefined {
  const at = earlier.findLastIndex(({ text }) => !OPERATOR_LEAD.test(text));
  const text = earlier[at]?.text ?? "";
  const pathEnd = lex.path(text, 0);
  if (pathEnd < 0 || lex.modifiers(text, pathEnd) < text.length || lex.keyword(text, 0) >= 0) return undefined;
  return { path: text.slice(0, pathEnd), operatorFrom: earlier[at + 1]?.from ?? from };
}

function termPlace(nodes: Syntax[], span: TextSpan): Place {
  const sequence = nodes.find(({ name }) => name === "Group" || name === "Query" || name === "Fields")!;
  const earlier = sequence.children.filter(({ to }) => to <= span.from);
  const continues = !["And", "Or", "Not", "Open", "Comma", undefined].includes(earlier.at(-1)?.name);
  const subject = sequence.name === "Fields" ? undefined : subjectBefore(earlier, span.from);
  return { kind: "term", ...span, continues, subject };
}

export function placeAt(subject: Subject, cursor: number): Place | undefined {
  const spanFrom = ({ from }: TextSpan): TextSpan => ({
    from,
    to: Math.max(cursor, lex.closedString(subject.text, from), restOfWord(subject.text, cursor)),
  });

  const [argument, list, call] = nodesAt(subject, cursor, ENDINGS.inArguments);
  if (argument && list?.name === "Arguments") {
    const callee = call!.children.at(-2)!.text;
    const index = list.children.filter(({ name, to }) => name === "Comma" && to <= cursor).length;
    return { kind: "argument", ...spanFrom(argument), callee, index };
  }

  const nodes = nodesAt(subject, cursor, ENDINGS.elsewhere);
  const [leaf] = nodes;
  if (leaf?.name === "Path") return termPlace(nodes, spanFrom(leaf));
  if (leaf?.name === "ModifierName") return { kind: "modifier", ...spanFrom(leaf) };
  const [field, sign] = nodes.find(({ name }) => name === "Condition")?.children ?? [];
  const operator = sign && findOperator(sign.text);
  return leaf && field && operator ? { kind: "value", ...spanFrom(leaf), field, operator } : undefined;
}
