import { matchesEmpty } from "./backtracking.ts";
import type { CharSet } from "./char-set.ts";
import { type Anchor, type Match, type Node, nodesOf, type Repeat } from "./tree.ts";

/**
 * A search for one match may read to the end of the text, so searching afresh for each is quadratic: `a.*z|a` on a line
 * of `a`. This matcher backtracks and remembers each fork that it has taken at each offset. A fork that led nowhere does
 * so from any start, so the memory carries over from match to match, and all of them cost forks × length steps at most.
 */

type Step =
  | { type: "chars"; set: CharSet; next: Step }
  | { type: "anchor"; anchor: Anchor; next: Step }
  | { type: "save"; slot: number; next: Step }
  | Fork
  | { type: "match" };
type Fork = { type: "fork"; id: number; first: Step; second: Step };

const MATCH: Step = { type: "match" };
const PAGE_OFFSETS = 256;

class Program {
  forks = 0;
  readonly start: Step;
  readonly captures: Map<Node, number>;

  constructor(root: Node) {
    const captures = nodesOf(root).filter(({ type }) => type === "capture");
    this.captures = new Map(captures.map((node, at) => [node, at + 1]));
    this.start = this.compile(root, MATCH);
  }

  private fork(into: Step, past: Step, lazy = false): Fork {
    return { type: "fork", id: this.forks++, first: lazy ? past : into, second: lazy ? into : past };
  }

  private compile(node: Node, next: Step): Step {
    switch (node.type) {
      case "chars":
        return { type: "chars", set: node.set, next };
      case "anchor":
        return { type: "anchor", anchor: node.anchor, next };
      case "sequence":
        return node.parts.reduceRight((after, part) => this.compile(part, after), next);
      case "choice":
        return node.parts.map((part) => this.compile(part, next)).reduceRight((later, part) => this.fork(part, later));
      case "capture": {
        const slot = 2 * this.captures.get(node)!;
        return { type: "save", slot, next: this.compile(node.body, { type: "save", slot: slot + 1, next }) };
      }
      case "repeat":
        return this.repeat(node, next);
      default:
        throw new Error(`A ${node.type} cannot be matched in one pass`);
    }
  }

  /** Laid out as RE2 does it, which decides what a round that matches nothing leaves behind. */
  private repeat({ body, min, max, lazy }: Repeat, next: Step): Step {
    let step = next;
    let copies = min;
    if (Number.isFinite(max)) {
      for (let round = min; round < max; round++) step = this.fork(this.compile(body, step), next, lazy);
    } else {
      const again = this.fork(next, next);
      step = again[lazy ? "second" : "first"] = this.compile(body, again);
      if (copies-- === 0) step = matchesEmpty(body, true) ? this.fork(step, next, lazy) : again;
    }
    for (; copies > 0; copies--) step = this.compile(body, step);
    return step;
  }
}

function holds(set: CharSet, code: number): boolean {
  for (let low = 0, high = set.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (code > set[middle]![1]) low = middle + 1;
    else if (code < set[middle]![0]) high = middle;
    else return true;
  }
  return false;
}

function isAt(anchor: Anchor, text: string, at: number): boolean {
  const [before, after] = [text.charAt(at - 1), text.charAt(at)];
  if (anchor.endsWith("-edge")) return (/\w/.test(before) !== /\w/.test(after)) === (anchor === "word-edge");
  const beyond = anchor.endsWith("-start") ? before : after;
  return beyond === "" || (beyond === "\n" && anchor.startsWith("line-"));
}

/** One text's search. Each `find` must start at or after the end of the match before. */
class Pass {
  /** A bit for each fork at each offset, in pages, so that only the stretch being searched takes memory. */
  private readonly taken = new Map<number, Uint8Array>();
  private readonly rowBytes: number;
  private readonly slots: number[];

  constructor(
    private readonly program: Program,
    private readonly text: string,
  ) {
    this.rowBytes = Math.ceil(program.forks / 8);
    this.slots = new Array<number>(2 * program.captures.size + 2).fill(-1);
  }

  find(start: number): Match | null {
    const { text, slots } = this;
    for (let from = start; from <= text.length; from += (text.codePointAt(from) ?? 0) > 0xffff ? 2 : 1) {
      this.taken.delete(Math.floor(from / PAGE_OFFSETS) - 1);
      const to = this.endOfMatch(from);
      if (to < 0) continue;
      [slots[0], slots[1]] = [from, to];
      const groups = Array.from({ length: slots.length / 2 }, (_, group) =>
        slots[2 * group + 1]! < 0 ? undefined : text.slice(slots[2 * group], slots[2 * group + 1]),
      );
      slots.fill(-1);
      // The forks at its end led to this match, and so are no dead ends.
      const row = (to % PAGE_OFFSETS) * this.rowBytes;
      this.taken.get(Math.floor(to / PAGE_OFFSETS))?.fill(0, row, row + this.rowBytes);
      return { from, to, groups };
    }
    return null;
  }

  private takeOnce({ id }: Fork, at: number): boolean {
    const page = Math.floor(at / PAGE_OFFSETS);
    if (!this.taken.has(page)) this.taken.set(page, new Uint8Array(PAGE_OFFSETS * this.rowBytes));
    const bits = this.taken.get(page)!;
    const byte = (at % PAGE_OFFSETS) * this.rowBytes + (id >>> 3);
    const before = bits[byte]!;
    bits[byte] = before | (1 << (id & 7));
    return bits[byte] !== before;
  }

  private endOfMatch(from: number): number {
    const { text, slots } = this;
    /** What to go back to: a step and its offset, or a slot and its earlier value. */
    const pending: (Step | number)[] = [this.program.start];
    const values = [from];
    while (pending.length > 0) {
      let step: Step | number | undefined = pending.pop();
      let at = values.pop()!;
      if (typeof step === "number") slots[step] = at;
      while (typeof step === "object") {
        if (step.type === "match") return at;
        if (step.type === "chars") {
          const code = text.codePointAt(at) ?? -1;
          step = holds(step.set, code) ? step.next : undefined;
          at += code > 0xffff ? 2 : 1;
        } else if (step.type === "anchor") {
          step = isAt(step.anchor, text, at) ? step.next : undefined;
        } else if (step.type === "save") {
          pending.push(step.slot);
          values.push(slots[step.slot]!);
          slots[step.slot] = at;
          step = step.next;
        } else if (this.takeOnce(step, at)) {
          pending.push(step.second);
          values.push(at);
          step = step.first;
        } else {
          step = undefined;
        }
      }
    }
    return -1;
  }
}

/** Gives, for a text, the function that finds its next match from an offset on. */
export function onePassFinder(root: Node): (text: string) => (from: number) => Match | null {
  const program = new Program(root);
  return (text) => {
    const pass = new Pass(program, text);
    return (from) => pass.find(from);
  };
}
