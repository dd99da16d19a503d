import { encodeText } from "../../model/entries.ts";
import { MAX_PARTS, type Part, type PartType, parseLayout, type Step } from "../../model/layout.ts";
import { BACKSLASH, byteSet, CLOSE_BRACKET, isAlphanumeric, LF, OPEN_BRACKET, QUOTE, SPACE, TAB } from "../ascii.ts";
import type { Layout } from "./layouts/layout.ts";
import { NO_MATCH, PART_READERS, type PartReader } from "./part-types.ts";
import type { Parts } from "./parts.ts";

const KIND = { literal: 0, choice: 1, typed: 2, word: 3, text: 4, rest: 5 } as const;
type Kind = (typeof KIND)[keyof typeof KIND];

/** A message may hold the text that follows it in the pattern, so several places are tried for its end. */
const MESSAGE_TRIES = 16;
/** Loggers pad fields to a width, so spaces inside brackets and beside bars make no difference. */
const PADS_BEFORE = byteSet("])|");
const PADS_AFTER = byteSet("[(|");

/** What one step reads. Its name is left out, so that more patterns share it. */
interface Shape {
  kind: Kind;
  type?: PartType;
  /** A literal's text, a choice's spellings, or the text that follows a part. */
  texts: readonly string[];
  isMessage?: boolean;
}

/** One step of the patterns that begin alike. */
class Node {
  readonly next: Node[] = [];
  /** By byte, those of `next` that can start with it. Filled in as bytes are met. */
  readonly nextAt: (Node[] | undefined)[] = new Array(256).fill(undefined);
  /** The layout of a line that has matched up to here, and the parts that its steps stand for. */
  ending: { layout: Layout; parts: Part[] } | undefined = undefined;
  readonly kind: Kind;
  readonly texts: Uint8Array[];
  /** The first of `texts`, which is empty if there is none. */
  readonly text: Uint8Array;
  readonly reader: PartReader | undefined;
  readonly tries: number;

  constructor(
    readonly key: string,
    { kind, type, texts, isMessage }: Shape,
  ) {
    this.kind = kind;
    this.texts = texts.map(encodeText);
    this.text = this.texts[0] ?? new Uint8Array(0);
    this.reader = type && type !== "text" && type !== "word" ? PART_READERS[type] : undefined;
    this.tries = isMessage ? MESSAGE_TRIES : 1;
  }

  canStartWith(byte: number): boolean {
    if (this.kind > KIND.choice)
      return this.reader ? this.reader.starts[byte] === 1 : this.kind !== KIND.word || byte > SPACE;
    return this.texts.some(
      ([first]) => first === byte || (byte === LF ? first === SPACE : byte === SPACE && PADS_BEFORE[first!] === 1),
    );
  }
}

/** A literal's leading space is a step of its own, which more patterns share. */
function shapesOf(step: Step, following: Step | undefined): Shape[] {
  if (typeof step === "string") {
    const texts = step.startsWith(" ") ? [" ", step.replace(/^ +/, "")] : [step];
    return texts.filter((text) => text !== "").map((text) => ({ kind: KIND.literal, texts: [text] }));
  }
  const { name, type } = step;
  if (typeof type !== "string") return [{ kind: KIND.choice, texts: type }];
  const until = typeof following === "string" ? following : "";
  if (type === "text" && following === undefined) return [{ kind: KIND.rest, texts: [] }];
  if (type === "text" && until !== "") {
    return [{ kind: KIND.text, texts: [/^["\]]/.test(until) ? until[0]! : until], isMessage: name === "msg" }];
  }
  if (type === "text" || type === "word") return [{ kind: KIND.word, texts: /^\S/.test(until) ? [until] : [] }];
  return [{ kind: KIND.typed, type, texts: type === "address" && until.startsWith(":") ? [":"] : [] }];
}

/**
 * Finds which of some layouts a line has. Their patterns form a tree, so what they share is read once. A part ends at
 * the first place where it can and, but for the message, is never tried again. So the time taken is linear in the line's
 * length.
 */
export class LayoutMatcher {
  private readonly root = new Node("", { kind: KIND.rest, texts: [] });
  private readonly starts = new Int32Array(MAX_PARTS);
  private readonly ends = new Int32Array(MAX_PARTS);
  private bytes: Uint8Array = new Uint8Array(0);
  private end = 0;

  constructor(layouts: readonly Layout[]) {
    for (const layout of layouts) {
      for (const steps of [layout.pattern].flat().flatMap(parseLayout)) this.insert(steps, layout);
    }
  }

  /** Adds the line's parts to `found`. Of two layouts that begin alike and fit, the longer wins. */
  match(bytes: Uint8Array, start: number, end: number, found: Parts): Layout | undefined {
    this.bytes = bytes;
    this.end = end;
    const ending = start < end ? this.descend(this.root, start, 0) : undefined;
    if (!ending) return undefined;
    const { parts } = ending;
    for (let index = 0; index < parts.length; index++) {
      const from = this.starts[index]!;
      found.add(parts[index]!, from, parts[index]!.type === "initial" ? from + 1 : this.ends[index]!);
    }
    return ending.layout;
  }

  private insert(steps: readonly Step[], layout: Layout): void {
    let node = this.root;
    for (const shape of steps.flatMap((step, index) => shapesOf(step, steps[index + 1]))) {
      const key = `${shape.kind} ${shape.type} ${shape.isMessage === true} ${shape.texts.join("|")}`;
      let child = node.next.find((other) => other.key === key);
      if (!child) {
        child = new Node(key, shape);
        // What fits fewer lines is tried first.
        const wider = node.next.findIndex((other) => other.kind > shape.kind || key.startsWith(other.key));
        node.next.splice(wider < 0 ? node.next.length : wider, 0, child);
      }
      node = child;
    }
    node.ending ??= { layout, parts: steps.filter((step) => typeof step !== "string") };
  }

  /** `count` parts have been read, up to `at`. */
  private descend(node: Node, at: number, count: number): Node["ending"] {
    const { bytes, end } = this;
    const first = at < end ? bytes[at]! : LF;
    const next = node.nextAt[first] ?? this.sortOut(node, first);
    for (let index = 0; index < next.length; index++) {
      const child = next[index]!;
      let after = this.read(child, at);
      for (let { tries } = child; after !== NO_MATCH; ) {
        const isPart = child.kind !== KIND.literal;
        if (isPart) {
          this.starts[count] = at;
          this.ends[count] = after;
        }
        const ending = this.descend(child, after, isPart ? count + 1 : count);
        if (ending) return ending;
        after = --tries > 0 && after < end && bytes[after] !== LF ? this.read(child, after + 1) : NO_MATCH;
      }
    }
    // More may follow the last step, but not as a part of the same word.
    return node.ending && isAlphanumeric(first) && isAlphanumeric(bytes[at - 1]!) ? undefined : node.ending;
  }

  private sortOut(node: Node, byte: number): Node[] {
    node.nextAt[byte] = node.next.filter((child) => child.canStartWith(byte));
    return node.nextAt[byte];
  }

  private read(node: Node, at: number): number {
    const { kind, text } = node;
    if (kind === KIND.literal) return this.literal(text, at);
    if (kind === KIND.typed) return node.reader!.read(this.bytes, at, this.end, text.length > 0 ? text[0]! : 0);
    if (kind === KIND.word) return this.word(text, at);
    if (kind === KIND.text) return this.text(text, at);
    if (kind === KIND.rest) return this.end;
    for (let index = 0; index < node.texts.length; index++) {
      const choice = node.texts[index]!;
      const after = choice[0] === this.bytes[at] ? this.literal(choice, at) : NO_MATCH;
      if (after !== NO_MATCH) return after;
    }
    return NO_MATCH;
  }

  /** A space stands for any number of them. It and a line break also stand for the end of the entry. */
  private literal(text: Uint8Array, from: number): number {
    const { bytes, end } = this;
    let at = from;
    for (let index = 0; index < text.length; index++) {
      const wanted = text[index]!;
      if (wanted === SPACE) {
        const isPadded = at > from && bytes[at - 1] === SPACE;
        if (!isPadded && at < end && bytes[at] !== SPACE && bytes[at] !== LF) return NO_MATCH;
        at = this.skipSpaces(at);
      } else if (wanted !== LF || at < end) {
        if (PADS_BEFORE[wanted] === 1) at = this.skipSpaces(at);
        if (at === end || bytes[at++] !== wanted) return NO_MATCH;
        if (PADS_AFTER[wanted] === 1) at = this.skipSpaces(at);
      }
    }
    return at;
  }

  private skipSpaces(from: number): number {
    let at = from;
    while (at < this.end && this.bytes[at] === SPACE) at++;
    return at;
  }

  private word(until: Uint8Array, from: number): number {
    const { bytes, end } = this;
    const stop = until.length > 0 ? until[0]! : SPACE;
    let at = from;
    for (; at < end && bytes[at]! > SPACE; at++) {
      if (bytes[at] === stop && at > from && this.literal(until, at) !== NO_MATCH) break;
    }
    return at > from ? at : NO_MATCH;
  }

  /** Text in quotes or square brackets ends where they close. */
  private text(until: Uint8Array, from: number): number {
    const { bytes, end } = this;
    const stop = until[0]!;
    let depth = 0;
    let at = from;
    for (; at < end && bytes[at] !== LF && (bytes[at] !== TAB || stop === TAB); at++) {
      const byte = bytes[at]!;
      if (byte === BACKSLASH && stop === QUOTE) at++;
      else if (stop === CLOSE_BRACKET) {
        depth += Number(byte === OPEN_BRACKET) - Number(byte === CLOSE_BRACKET);
        if (depth < 0) break;
      } else if (byte === stop) {
        if (stop === QUOTE || this.literal(until, at) !== NO_MATCH) break;
        // Each space of a run would fail in the same way.
        if (stop === SPACE) at = this.skipSpaces(at) - 1;
      }
    }
    at = Math.min(at, end);
    while (PADS_BEFORE[stop] === 1 && at > from && bytes[at - 1] === SPACE) at--;
    return at;
  }
}
