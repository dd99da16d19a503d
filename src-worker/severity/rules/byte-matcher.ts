import { ANY_CHAR, type CharSet, union } from "../../language/regex/char-set.ts";
import { type Anchor, type Node, nodesOf, type Repeat } from "../../language/regex/tree.ts";
import { encodeText } from "../../model/entries.ts";
import { byteSet, DIGITS, LETTERS, LF } from "../../read/ascii.ts";
import { characterStart } from "../../read/text/utf8.ts";

/** Matches the rest of the pattern from `at`, and gives the match's end or -1. */
type Step = (at: number) => number;

const WORD_BYTES = byteSet(`${LETTERS}${DIGITS}_`);
const STEPS_PER_BYTE = 16;
/** Each node is one call deep while matching. */
const MAX_NODES = 500;

/** For each byte that starts a character: 0 if no such character is in the set, 1 if it is, 2 if it may be. */
function leadBytes(set: CharSet): Uint8Array {
  const leads = new Uint8Array(256);
  for (const [first, last] of set) {
    leads.fill(1, first, Math.min(last + 1, 0x80));
    if (last >= 0x80) leads.fill(2, 0xc2);
  }
  return leads;
}

/** The length of the non-ASCII character at `at` if it is in the set, else 0. */
function memberLength(set: CharSet, bytes: Uint8Array, at: number): number {
  const lead = bytes[at]!;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  let code = lead & (0x7f >> length);
  for (let index = 1; index < length; index++) code = (code << 6) | (bytes[at + index]! & 0x3f);
  return set.some(([first, last]) => code >= first && code <= last) ? length : 0;
}

/** The characters that a match of `node` can start with, given those that can follow it. */
function firstChars(node: Node, following: CharSet): CharSet {
  if (node.type === "chars") return node.set;
  if (node.type === "capture") return firstChars(node.body, following);
  if (node.type === "sequence") return node.parts.reduceRight((rest, part) => firstChars(part, rest), following);
  if (node.type === "choice") return union(node.parts.map((part) => firstChars(part, following)));
  return node.type === "repeat"
    ? union([firstChars(node.body, following), node.min === 0 ? following : []])
    : following;
}

function literalOf(node: Node): string | undefined {
  const [range, more] = node.type === "chars" ? node.set : [];
  const text = range && !more && range[0] === range[1] ? String.fromCodePoint(range[0]) : undefined;
  return text?.isWellFormed() ? text : undefined;
}

/** Engines differ on whether an optional part that matches nothing took part, so those are left to the real one. */
function isSupported(node: Node): boolean {
  if (node.type === "lookaround" || node.type === "backreference") return false;
  if (node.type !== "repeat" || node.body.type === "chars") return true;
  return node.max === 1 && !matchesEmpty(node.body);
}

function matchesEmpty(node: Node): boolean {
  if (node.type === "sequence") return node.parts.every(matchesEmpty);
  if (node.type === "choice") return node.parts.some(matchesEmpty);
  if (node.type === "repeat") return node.min === 0 || matchesEmpty(node.body);
  return node.type === "capture" ? matchesEmpty(node.body) : node.type !== "chars";
}

/**
 * Runs the patterns that rules usually have straight on UTF-8, since making a string of a line costs more than
 * matching it. It backtracks within a budget of steps, and leaves a line that spends it to the real engine.
 */
export class ByteMatcher {
  /** The group's bytes in the last match; empty if it took no part. */
  from = 0;
  to = 0;

  private bytes: Uint8Array = new Uint8Array(0);
  private start = 0;
  private end = 0;
  private budget = 0;
  private readonly captured: Node | undefined;
  private readonly first: Uint8Array;
  private readonly isAnchored: boolean;
  private readonly mayBeEmpty: boolean;
  private readonly match: Step;

  static of(root: Node, group: number): ByteMatcher | undefined {
    const nodes = nodesOf(root);
    return nodes.length <= MAX_NODES && nodes.every(isSupported) ? new ByteMatcher(root, group) : undefined;
  }

  private constructor(root: Node, group: number) {
    const whole: Node = { type: "capture", body: root };
    this.captured = nodesOf(whole).filter(({ type }) => type === "capture")[group];
    this.first = leadBytes(firstChars(root, ANY_CHAR));
    const head = root.type === "sequence" ? root.parts[0] : root;
    this.isAnchored = head?.type === "anchor" && head.anchor === "text-start";
    this.mayBeEmpty = matchesEmpty(root);
    this.match = this.compile(group === 0 ? whole : root, (at) => at);
  }

  /** Whether the line matches, or undefined when that would take too long to tell. */
  search(bytes: Uint8Array, start: number, end: number): boolean | undefined {
    const { first, match } = this;
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    this.budget = (end - start + 8) * STEPS_PER_BYTE;
    this.from = 0;
    this.to = 0;
    const last = this.isAnchored ? Math.min(end, start + 1) : end;
    for (let at = start; at < last; at++) {
      if (first[bytes[at]!] === 0) continue;
      const matched = match(at) >= 0;
      if (this.budget < 0) return undefined;
      if (matched) return true;
    }
    // All that is left is an empty match at the end, which has no value.
    return this.mayBeEmpty && match(end) >= 0;
  }

  private compile(node: Node, next: Step): Step {
    if (node.type === "sequence") return this.sequence(node.parts, next);
    if (node.type === "choice") return this.choice(node.parts.map((part) => this.compile(part, next)));
    if (node.type === "anchor") return (at) => (this.isAt(node.anchor, at) ? next(at) : -1);
    if (node.type === "chars") return this.run(node.set, { min: 1, max: 1, lazy: false }, next);
    if (node.type === "capture")
      return node === this.captured ? this.capture(node.body, next) : this.compile(node.body, next);
    const { body, min, lazy } = node as Repeat;
    if (body.type === "chars") return this.run(body.set, node as Repeat, next);
    const taken = this.compile(body, next);
    return min === 1 ? taken : this.choice(lazy ? [next, taken] : [taken, next]);
  }

  private sequence(parts: readonly Node[], last: Step): Step {
    let next = last;
    let literal = "";
    for (const part of parts.toReversed()) {
      const text = literalOf(part);
      if (text === undefined) next = this.compile(part, this.literal(literal, next));
      literal = text === undefined ? "" : text + literal;
    }
    return this.literal(literal, next);
  }

  private literal(text: string, next: Step): Step {
    if (text === "") return next;
    const wanted = encodeText(text);
    const { length } = wanted;
    return (at) => {
      const { bytes } = this;
      if (at + length > this.end) return -1;
      for (let index = 0; index < length; index++) if (bytes[at + index] !== wanted[index]) return -1;
      return next(at + length);
    };
  }

  private choice(options: readonly Step[]): Step {
    return (at) => {
      for (let index = 0; index < options.length && --this.budget >= 0; index++) {
        const end = options[index]!(at);
        if (end >= 0) return end;
      }
      return -1;
    };
  }

  /** Both ends are noted on the way back from a match that succeeded, so a failed path leaves nothing to undo. */
  private capture(body: Node, next: Step): Step {
    const inside = this.compile(body, (at) => {
      const end = next(at);
      if (end >= 0) this.to = at;
      return end;
    });
    return (at) => {
      const end = inside(at);
      if (end >= 0) this.from = at;
      return end;
    };
  }

  private run(set: CharSet, { min, max, lazy }: Omit<Repeat, "type" | "body">, next: Step): Step {
    const leads = leadBytes(set);
    const most = Math.min(max, 1 << 30);
    return (from) => {
      const { bytes, end } = this;
      let at = from;
      let count = 0;
      for (; ; count++) {
        const found = lazy && count >= min && --this.budget >= 0 ? next(at) : -1;
        if (found >= 0) return found;
        const lead = at < end && count < most ? leads[bytes[at]!]! : 0;
        const length = lead === 2 ? memberLength(set, bytes, at) : lead;
        if (length === 0) break;
        at += length;
      }
      this.budget -= count;
      for (; !lazy && count >= min && --this.budget >= 0; count--) {
        const found = next(at);
        if (found >= 0) return found;
        if (count > 0) at = characterStart(bytes, at - 1);
      }
      return -1;
    };
  }

  private isAt(anchor: Anchor, at: number): boolean {
    const before = at > this.start ? this.bytes[at - 1]! : -1;
    const after = at < this.end ? this.bytes[at]! : -1;
    if (anchor === "text-start" || anchor === "line-start")
      return before < 0 || (anchor === "line-start" && before === LF);
    if (anchor === "text-end" || anchor === "line-end") return after < 0 || (anchor === "line-end" && after === LF);
    const isEdge = (before >= 0 && WORD_BYTES[before] === 1) !== (after >= 0 && WORD_BYTES[after] === 1);
    return isEdge === (anchor === "word-edge");
  }
}
