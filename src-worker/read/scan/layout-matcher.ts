import { encodeText } from "../../model/entries.ts";
import { type Part, parseLayout, type Step } from "../../model/layout.ts";
import { BACKSLASH, byteSet, isAlphanumeric, LF, QUOTE, SPACE, TAB } from "../ascii.ts";
import type { Layout } from "./layouts/layout.ts";
import { NO_MATCH, PART_READERS, type PartReader } from "./part-types.ts";
import type { Parts } from "./parts.ts";

const KIND = { literal: 0, choice: 1, typed: 2, word: 3, text: 4, rest: 5 } as const;
type Kind = (typeof KIND)[keyof typeof KIND];

/** A message may hold the text that follows it in the pattern, so several places are tried for its end. */
const MESSAGE_TRIES = 16;
const ANY = new Uint8Array(256).fill(1);
/** Loggers pad fields to a width, so spaces inside brackets and beside bars make no difference. */
const PADS_BEFORE = byteSet("])|");
const PADS_AFTER = byteSet("[(|");

/** One step of the patterns that begin alike. */
class Node {
  readonly next: Node[] = [];
  /** The layout of a line that has matched up to here. */
  layout: Layout | undefined = undefined;
  /** The bytes that it can start with. */
  readonly starts: Uint8Array;
  readonly tries: number;
  readonly isInitial: boolean;

  constructor(
    readonly key: string,
    readonly kind: Kind,
    readonly part: Part | undefined,
    /** A literal's text, a choice's spellings, or the text that follows a part. */
    readonly texts: readonly Uint8Array[],
    readonly reader?: PartReader,
  ) {
    this.tries = kind === KIND.text && part?.name === "msg" ? MESSAGE_TRIES : 1;
    this.isInitial = part?.type === "initial";
    this.starts = kind > KIND.choice ? (reader?.starts ?? ANY) : new Uint8Array(256);
    for (const [first = 0] of kind > KIND.choice ? [] : texts) {
      this.starts[first] = 1;
      if (first === SPACE) this.starts[LF] = 1;
      if (PADS_BEFORE[first]) this.starts[SPACE] = 1;
    }
  }
}

/** A literal's leading space is a step of its own, which more patterns share. */
function nodesOf(step: Step, following: Step | undefined): Node[] {
  if (typeof step === "string") {
    const texts = step.length > 1 && step.startsWith(" ") ? [" ", step.trimStart() || step.slice(1)] : [step];
    return texts.map((text) => new Node(text, KIND.literal, undefined, [encodeText(text)]));
  }
  const { name, type } = step;
  const key = `<${name}:${type}>`;
  if (typeof type !== "string") return [new Node(key, KIND.choice, step, type.map(encodeText))];
  if (type === "text" && following === undefined) return [new Node(key, KIND.rest, step, [])];
  const endsAtText = type === "text" || type === "word" || type === "address";
  const until = endsAtText && typeof following === "string" ? [following] : [];
  const texts = until.map(encodeText);
  if (type === "text" || type === "word") return [new Node(`${key}-${until}`, KIND[type], step, texts)];
  return [new Node(key + until, KIND.typed, step, texts, PART_READERS[type])];
}

/**
 * Finds which of some layouts a line has. Their patterns form a tree, so what they share is read once. A part ends at
 * the first place where it can and, but for the message, is never tried again. So the time taken is linear in the line's length.
 */
export class LayoutMatcher {
  private readonly root = new Node("", KIND.rest, undefined, []);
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
    return start < end ? this.descend(this.root, start, found) : undefined;
  }

  private insert(steps: readonly Step[], layout: Layout): void {
    let node = this.root;
    for (const fresh of steps.flatMap((step, index) => nodesOf(step, steps[index + 1]))) {
      const known = node.next.find(({ key, kind }) => key === fresh.key && kind === fresh.kind);
      if (!known) {
        // What fits fewer lines is tried first.
        const wider = node.next.findIndex(
          ({ key, kind }) => kind > fresh.kind || (kind === fresh.kind && fresh.key.startsWith(key)),
        );
        node.next.splice(wider < 0 ? node.next.length : wider, 0, fresh);
      }
      node = known ?? fresh;
    }
    node.layout ??= layout;
  }

  private descend(node: Node, at: number, found: Parts): Layout | undefined {
    const { bytes } = this;
    const { length } = found;
    const { next } = node;
    const first = at < this.end ? bytes[at]! : LF;
    for (let index = 0; index < next.length; index++) {
      const child = next[index]!;
      let after = child.starts[first] === 1 ? this.read(child, at) : NO_MATCH;
      for (let tries = child.tries; after !== NO_MATCH; ) {
        if (child.part) found.add(child.part, at, child.isInitial ? at + 1 : after);
        const layout = this.descend(child, after, found);
        if (layout) return layout;
        found.length = length;
        after = --tries > 0 && after < this.end && bytes[after] !== LF ? this.read(child, after + 1) : NO_MATCH;
      }
    }
    // More may follow the last step, but not as a part of the same word.
    return node.layout && isAlphanumeric(first) && isAlphanumeric(bytes[at - 1]!) ? undefined : node.layout;
  }

  private read({ kind, texts, reader }: Node, at: number): number {
    if (kind === KIND.literal) return this.literal(texts[0]!, at);
    if (kind === KIND.typed) return reader!.read(this.bytes, at, this.end, texts.length > 0 ? texts[0]![0]! : 0);
    if (kind === KIND.rest) return this.end;
    if (kind !== KIND.choice) {
      if (texts.length === 0) return this.word(undefined, at);
      return kind === KIND.word ? this.word(texts[0], at) : this.text(texts[0]!, at);
    }
    for (let index = 0; index < texts.length; index++) {
      const after = this.literal(texts[index]!, at);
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

  private word(until: Uint8Array | undefined, from: number): number {
    const { bytes, end } = this;
    const stop = until ? until[0]! : SPACE;
    let at = from;
    for (; at < end && bytes[at]! > SPACE; at++) {
      if (bytes[at] === stop && at > from && this.literal(until!, at) !== NO_MATCH) break;
    }
    return at > from ? at : NO_MATCH;
  }

  private text(until: Uint8Array, from: number): number {
    const { bytes, end } = this;
    const stop = until[0]!;
    let at = from;
    for (; at < end && bytes[at] !== LF && (bytes[at] !== TAB || stop === TAB); at++) {
      const byte = bytes[at]!;
      if (byte === BACKSLASH && stop === QUOTE) at++;
      else if (byte === stop) {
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
