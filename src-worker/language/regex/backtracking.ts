import { type CharSet, charRange, overlaps, union } from "./char-set.ts";
import { childrenOf, type Node, nodesOf, type Repeat } from "./tree.ts";

/** Stands for the end of the text among the characters that may come next. */
const END = charRange(-1);
/** A count above this costs as much as an open-ended one. */
const SHORT_COUNT = 32;
const MAX_FORKS = 64;
const MAX_BARRIERS = 16;

/** What is known about all the attempts that a backtracking matcher can have at one point of a pattern. */
interface Attempts {
  /** They may be at many offsets of the text, as after an unanchored start or `.*`. */
  spread: boolean;
  /** What each has had to read since it spread. A loop that cannot cross one of these keeps them apart. */
  barriers: CharSet[];
  /** Their work is at most `forks × length ** degree`. */
  degree: number;
  forks: number;
}

function firstChars(node: Node, next: CharSet): CharSet {
  if (node.type === "chars") return node.set;
  if (node.type === "anchor") return node.anchor === "text-end" ? END : next;
  if (node.type === "choice") return union(node.parts.map((part) => firstChars(part, next)));
  const first = childrenOf(node).reduceRight((after, child) => firstChars(child, after), next);
  return node.type === "repeat" && node.min === 0 ? union([first, next]) : first;
}

/** `anchorsPass` asks whether the node can match nothing somewhere, rather than everywhere. */
export function matchesEmpty(node: Node, anchorsPass: boolean): boolean {
  if (node.type === "chars") return false;
  if (node.type === "anchor") return anchorsPass;
  if (node.type === "repeat" && node.min === 0) return true;
  return childrenOf(node)[node.type === "choice" ? "some" : "every"]((child) => matchesEmpty(child, anchorsPass));
}

function throughChoice(options: Node[], before: Attempts, next: CharSet, canFail: boolean): Attempts {
  let seen: CharSet = [];
  let forks = 1;
  for (const option of options) {
    const first = firstChars(option, next);
    if (overlaps(first, seen)) forks++;
    seen = union([seen, first]);
  }
  const after = options.map((option) => through(option, before, next, canFail));
  return after.reduce(
    (all, one) => ({
      spread: all.spread || one.spread,
      barriers: all.barriers.filter((barrier) => one.barriers.includes(barrier)),
      degree: Math.max(all.degree, one.degree),
      forks: Math.max(all.forks, one.forks * forks),
    }),
    after[0]!,
  );
}

function throughRepeat(node: Repeat, before: Attempts, next: CharSet, canFail: boolean): Attempts {
  const { body, min, max } = node;
  if (max <= 1) return throughChoice([body, { type: "sequence", parts: [] }], before, next, canFail);
  const first = firstChars(body, next);
  const round = through(body, { spread: false, barriers: [], degree: 1, forks: 1 }, union([first, next]), true);
  if (round.spread || round.forks > 1) return { ...before, spread: true, forks: Number.POSITIVE_INFINITY };

  const inner = nodesOf(node);
  const ambiguous = min < max && overlaps(first, next);
  if (!inner.some((part) => part.type === "repeat" && part.max > SHORT_COUNT)) {
    return ambiguous ? { ...before, forks: before.forks * (max - min + 1) } : before;
  }
  const read = union(inner.map((part) => (part.type === "chars" ? part.set : [])));
  const canStall = canFail || min > 1 || (min === 1 && inner.slice(1).some((part) => part.type === "repeat"));
  const rereads = before.spread && canStall && before.barriers.every((barrier) => overlaps(barrier, read));
  const degree = before.degree + Number(rereads);
  return ambiguous ? { ...before, degree, spread: true, barriers: [] } : { ...before, degree };
}

/** `next` is what may follow the node, and `canFail` whether the rest of the pattern might still refuse the text. */
function through(node: Node, before: Attempts, next: CharSet, canFail: boolean): Attempts {
  if (node.type === "chars") return { ...before, barriers: [...before.barriers.slice(-MAX_BARRIERS), node.set] };
  if (node.type === "anchor") return node.anchor === "text-start" ? { ...before, spread: false } : before;
  if (node.type === "choice") return throughChoice(node.parts, before, next, canFail);
  if (node.type === "repeat") return throughRepeat(node, before, next, canFail);
  const steps: [Node, CharSet, boolean][] = [];
  for (const part of childrenOf(node).toReversed()) {
    const [later, afterLater = next, laterCanFail = canFail] = steps.at(-1) ?? [];
    steps.push(
      later
        ? [part, firstChars(later, afterLater), laterCanFail || !matchesEmpty(later, false)]
        : [part, next, canFail],
    );
  }
  return steps.reduceRight((attempts, [part, after, fails]) => through(part, attempts, after, fails), before);
}

/**
 * An upper bound on the power of the text's length that a backtracking search costs: 1 for linear, 2 for quadratic,
 * infinite where it may be exponential. The tree must hold no lookaround or backreference.
 */
export function backtrackingDegree(root: Node): number {
  const { degree, forks } = through(root, { spread: true, barriers: [], degree: 1, forks: 1 }, END, false);
  return forks > MAX_FORKS ? Number.POSITIVE_INFINITY : degree;
}

function hasOptionalCapture(node: Node): boolean {
  const optional = node.type === "choice" || (node.type === "repeat" && node.min === 0);
  return optional ? nodesOf(node).some(({ type }) => type === "capture") : childrenOf(node).some(hasOptionalCapture);
}

/**
 * Whether JavaScript could answer differently from RE2. It refuses an empty round of a loop, forgets a loop's captures
 * at each round, and can find an empty match between the halves of a surrogate pair.
 */
export function nativeDiffers(root: Node): boolean {
  return nodesOf(root).some((node) => {
    if (node.type === "anchor") return !/^(?:text|word)-/.test(node.anchor) && matchesEmpty(root, true);
    return node.type === "repeat" && (matchesEmpty(node.body, true) || (node.max > 1 && hasOptionalCapture(node.body)));
  });
}
