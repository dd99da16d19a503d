import { type TextSpan, UserError } from "../../model/errors.ts";
import type { CharSet } from "./char-set.ts";

export type Anchor = "text-start" | "text-end" | "line-start" | "line-end" | "word-edge" | "not-word-edge";
export type Repeat = { type: "repeat"; body: Node; min: number; max: number; lazy: boolean };

/** Flags are already applied: a letter under `(?i)` is the set of its cases. So every engine reads a tree alike. */
export type Node =
  | { type: "chars"; set: CharSet }
  | { type: "anchor"; anchor: Anchor }
  | { type: "sequence" | "choice"; parts: Node[] }
  | { type: "capture"; body: Node }
  | Repeat
  | { type: "lookaround"; sign: string; body: Node }
  | { type: "backreference"; group: number; ignoreCase: boolean };

export interface PatternTree {
  root: Node;
  groupCount: number;
  groupNames: Record<string, number>;
}

/** The whole match, then each group; undefined for a group that took no part. */
export type Groups = (string | undefined)[];

export interface Match extends TextSpan {
  groups: Groups;
}

export function childrenOf(node: Node): Node[] {
  if ("parts" in node) return node.parts;
  return "body" in node ? [node.body] : [];
}

/** The node and everything under it. */
export function nodesOf(node: Node): Node[] {
  return [node, ...childrenOf(node).flatMap(nodesOf)];
}

export class PatternError extends UserError {
  constructor(
    source: string,
    readonly reason: string,
    /** The offset in the pattern, where one place is at fault. */
    readonly at?: number,
  ) {
    const shown = source.length > 200 ? `${source.slice(0, 200)}…` : source;
    super(`The pattern "${shown}" cannot be used: ${reason}${at === undefined ? "" : ` (at character ${at + 1})`}`);
  }
}
