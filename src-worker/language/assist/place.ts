import type { TextSpan } from "../../model/errors.ts";
import { faultOf } from "../faults.ts";
import * as lex from "../grammar/lexemes.ts";
import type { Subject } from "../grammar/tokenizer.ts";
import { type Syntax, syntaxTree } from "../grammar/tree.ts";
import { findOperator, type Operator } from "../operators.ts";
import { OPEN_SCOPE, type Scope } from "../stages/plan.ts";
import { pipesIn, type Segment, splitPlan, topLevel } from "../stages/split.ts";
import { type Expected, expectedAfter, piecesIn, STAGE_GRAMMARS, scopeAfterText } from "./stage-pieces.ts";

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
    /** After a `|` that no modifier is likely to follow. */
    | { kind: "stage" }
    | ({ kind: "in a stage" } & Expected)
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

function placeInGrammar(subject: Subject, cursor: number): Place | undefined {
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

/** A place, with the language that is spoken there and the names that earlier stages made. */
export type PlaceInQuery = Place & { language: Subject["language"]; scope: Scope };

/** Where the condition of an `if(` or a `count_if(` starts, if the cursor is in one. */
function conditionStart(text: string, { word }: Segment, cursor: number): number | undefined {
  const call = [...text.slice(word.to, cursor).matchAll(/\b(?:count_)?if\(/gi)].at(-1);
  const from = call && word.to + call.index + call[0].length;
  return from !== undefined && topLevel(text, ",)", from, cursor).length === 0 ? from : undefined;
}

function placeInStage(subject: Subject, segment: Segment, cursor: number): PlaceInQuery | undefined {
  const { text, columns } = subject;
  const stage = segment.word.text.toLowerCase();
  // An `eval` sees its own earlier assignments.
  const lastComma = stage === "eval" ? topLevel(text, ",", segment.word.to, cursor).at(-1) : undefined;
  const scope = scopeAfterText(text.slice(0, lastComma ?? segment.from), columns);
  const from = STAGE_GRAMMARS.has(stage) ? segment.word.to : conditionStart(text, segment, cursor);
  if (from !== undefined) {
    const language = STAGE_GRAMMARS.get(stage) ?? "Query";
    const inner = {
      language,
      columns: [...columns, ...scope.names],
      text: " ".repeat(from) + text.slice(from, segment.to),
    };
    const place = placeInGrammar(inner, cursor);
    return place && { ...place, language, scope };
  }
  const pieces = piecesIn(text, { from: segment.word.to, to: cursor });
  const typed = pieces.at(-1)?.to === cursor && pieces.at(-1)!.role !== "operator" ? pieces.pop() : undefined;
  if (typed?.role === "string" || typed?.role === "constant") return undefined;
  const common = { from: typed?.from ?? cursor, to: restOfWord(text, cursor), language: "Query" as const, scope };
  if (pieces.at(-1)?.text === "|") return { kind: "modifier", ...common };
  return { kind: "in a stage", ...common, ...expectedAfter(stage, pieces) };
}

export function placeAt(subject: Subject, cursor: number): PlaceInQuery | undefined {
  const { text, language, columns } = subject;
  const inGrammar = (of: Subject): PlaceInQuery | undefined => {
    const place = placeInGrammar(of, cursor);
    return place && { ...place, language, scope: OPEN_SCOPE };
  };
  if (language === "Fields") return inGrammar(subject);
  const pipe = pipesIn(text.slice(0, cursor)).at(-1);
  const isAtPipe = pipe?.word.to === cursor;
  if (isAtPipe && !/\S/.test(text[pipe.from - 1] ?? "")) {
    const scope = scopeAfterText(text.slice(0, pipe.from), columns);
    return { kind: "stage", from: pipe.word.from, to: restOfWord(text, cursor), language, scope };
  }
  // A `|` right after a field is read as a modifier's until its word is whole.
  const { segments } = splitPlan(text);
  const segment = segments.findLast(({ word }) => word.to < cursor);
  const next = segments.find(({ from }) => from >= cursor);
  const upToNext = { ...subject, text: text.slice(0, next?.from) };
  return segment ? placeInStage(upToNext, { ...segment, to: upToNext.text.length }, cursor) : inGrammar(upToNext);
}
