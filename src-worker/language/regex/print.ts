import { type CharSet, complement } from "./char-set.ts";
import type { Anchor, Node, Repeat } from "./tree.ts";

/** How one engine spells what the two do not share. Neither spelling depends on a flag, such as ClickHouse's dot-all. */
interface Spelling {
  hex(digits: string): string;
  anchors: Readonly<Record<Anchor, string>>;
}

const SHARED_ANCHORS = { "text-start": "^", "text-end": "$", "word-edge": "\\b", "not-word-edge": "\\B" };

/** For a `RegExp` with the `u` flag. */
export const NATIVE: Spelling = {
  hex: (digits) => `\\u{${digits}}`,
  anchors: { ...SHARED_ANCHORS, "line-start": "(?<![^\\n])", "line-end": "(?![^\\n])" },
};

export const RE2: Spelling = {
  hex: (digits) => `\\x{${digits}}`,
  anchors: { ...SHARED_ANCHORS, "line-start": "(?m:^)", "line-end": "(?m:$)" },
};

/** A pattern that matches exactly this text. */
export function escapePattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

function printChar(code: number, spelling: Spelling): string {
  const char = String.fromCodePoint(code);
  if (char === "\n") return "\\n";
  return /[ -~\p{L}]/u.test(char) ? escapePattern(char) : spelling.hex(code.toString(16));
}

function printSet(set: CharSet, spelling: Spelling): string {
  if (set.length === 1 && set[0]![0] === set[0]![1]) return printChar(set[0]![0], spelling);
  const others = complement(set);
  const negated = set.length === 0 || (others.length > 0 && others.length < set.length);
  const member = (code: number): string => (code === 0x2d ? "\\-" : printChar(code, spelling));
  const members = (negated ? others : set).map(([first, last]) =>
    first === last ? member(first) : `${member(first)}-${member(last)}`,
  );
  return `[${negated ? "^" : ""}${members.join("")}]`;
}

function printCount({ min, max }: Repeat): string {
  if (Number.isFinite(max)) return min === max ? `{${min}}` : min === 0 && max === 1 ? "?" : `{${min},${max}}`;
  return ["*", "+"][min] ?? `{${min},}`;
}

export function printPattern(node: Node, spelling: Spelling): string {
  const print = (child: Node): string => printPattern(child, spelling);
  switch (node.type) {
    case "chars":
      return printSet(node.set, spelling);
    case "anchor":
      return spelling.anchors[node.anchor];
    case "sequence":
      return node.parts.map((part) => (part.type === "choice" ? `(?:${print(part)})` : print(part))).join("");
    case "choice":
      return node.parts.map(print).join("|");
    case "capture":
      return `(${print(node.body)})`;
    case "repeat": {
      const atomic = node.body.type === "chars" || node.body.type === "capture";
      return `${atomic ? print(node.body) : `(?:${print(node.body)})`}${printCount(node)}${node.lazy ? "?" : ""}`;
    }
    case "lookaround":
      return `(?${node.sign}${print(node.body)})`;
    case "backreference":
      return `(?:\\${node.group})`;
  }
}
