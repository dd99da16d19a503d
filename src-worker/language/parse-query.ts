import type { Query } from "../model/syntax.ts";
import { buildCondition } from "./build/condition.ts";
import { bracketed, textOf } from "./build/pieces.ts";
import { settleWords } from "./build/words.ts";
import { fail, remove, replaceWith } from "./faults.ts";
import { type Syntax, spanOf, syntaxTree } from "./grammar/tree.ts";
import { MAX_NESTING } from "./limits.ts";
import { splitPath } from "./paths.ts";
import { quote } from "./strings.ts";

/** Ranks the terms between one pair of parentheses: `not`, then `and`, then `or`. */
class Sequence {
  private readonly nodes: Syntax[];
  private at = 0;

  constructor(
    nodes: readonly Syntax[],
    private readonly columns: readonly string[],
    private readonly outerNots: number,
  ) {
    this.nodes = settleWords(nodes, columns);
  }

  or(): Query {
    const terms = [this.and()];
    while (this.take("Or")) terms.push(this.and());
    return terms.length === 1 ? terms[0]! : { type: "or", terms };
  }

  private take(name: string): boolean {
    const found = this.nodes[this.at]?.name === name;
    if (found) this.at++;
    return found;
  }

  private and(): Query {
    const terms = [this.term(this.outerNots)];
    while (this.take("And") || (this.at < this.nodes.length && this.nodes[this.at]!.name !== "Or")) {
      terms.push(this.term(this.outerNots));
    }
    return terms.length === 1 ? terms[0]! : { type: "and", terms };
  }

  private term(nots: number): Query {
    const previous = this.nodes[this.at - 1];
    const node =
      this.nodes[this.at++] ?? fail(previous!, `A term is missing after "${previous!.text}"`, remove(previous!));
    const span = spanOf(node);
    switch (node.name) {
      case "Not":
        if (nots === MAX_NESTING) fail(node, `The nesting of "not" is deeper than the limit of ${MAX_NESTING}`);
        return { type: "not", term: this.term(nots + 1) };
      case "Group": {
        const inside = bracketed(node);
        if (inside.length === 0) fail(node, "These parentheses are empty", remove(node));
        return new Sequence(inside, this.columns, nots).or();
      }
      case "Condition":
        return buildCondition(node);
      case "Path":
        return { type: "truthy", field: { path: splitPath(node.text), modifiers: [], span }, span };
      case "Word":
      case "Phrase":
        return { type: "text", text: textOf(node), span };
      default:
        return failOutOfPlace(node);
    }
  }
}

function failOutOfPlace(node: Syntax): never {
  if (node.text === ")") fail(node, 'This ")" closes nothing', remove(node));
  const lacking = node.name === "Stray" ? "field" : "term";
  return fail(
    node,
    `A ${lacking} is missing before "${node.text}"`,
    replaceWith(node, quote(node.text), "Search for it as text"),
  );
}

/** `columns` are the source's own; the columns of every row are implied. Throws a `LanguageError`. */
export function parseQuery(text: string, columns: readonly string[]): Query {
  const { children } = syntaxTree({ text, language: "Query", columns });
  return children.length === 0 ? { type: "and", terms: [] } : new Sequence(children, columns, 0).or();
}
