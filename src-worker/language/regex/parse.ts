import { charRange } from "./char-set.ts";
import { Scanner } from "./scanner.ts";
import { type Anchor, childrenOf, type Node, PatternError, type PatternTree } from "./tree.ts";

/** RE2's own limit, which nested counts share. */
const MAX_REPEAT = 1000;
const MAX_GROUP_DEPTH = 128;
/** In characters, both as written and with every count written out, which is what a text's length is multiplied by. */
const MAX_SIZE = 65_536;
const QUANTIFIER = /[*+?]|\{(?:(\d+)|(?=,\d))(?:(,)(\d+)?)?\}/y;
const ESCAPED_ANCHORS: Readonly<Record<string, Anchor>> = {
  A: "text-start",
  z: "text-end",
  Z: "text-end",
  b: "word-edge",
  B: "not-word-edge",
};

/** A class such as `\pL` is hundreds of ranges, each of which both engines must read. */
const MAX_RANGES = 200_000;

function copiesOf(node: Node): number {
  const inner = childrenOf(node).reduce((most, child) => Math.max(most, copiesOf(child)), 1);
  return node.type === "repeat" ? inner * Math.max(1, Number.isFinite(node.max) ? node.max : node.min) : inner;
}

function sizeOf(node: Node): number {
  const inner = "parts" in node || "body" in node ? childrenOf(node).reduce((sum, child) => sum + sizeOf(child), 0) : 1;
  return node.type === "repeat" ? inner * Math.max(1, Number.isFinite(node.max) ? node.max : node.min) : inner;
}

class Parser extends Scanner {
  private groupCount = 0;
  private ranges = 0;
  private readonly names = new Map<string, number>();

  pattern(): PatternTree {
    const root = this.choice(0);
    if (!this.done) this.fail('this ")" closes nothing; write \\) for the character');
    return { root, groupCount: this.groupCount, groupNames: Object.fromEntries(this.names) };
  }

  private choice(depth: number): Node {
    const parts = [this.sequence(depth)];
    while (this.take(/\|/y)) parts.push(this.sequence(depth));
    return parts.length === 1 ? parts[0]! : { type: "choice", parts };
  }

  private sequence(depth: number): Node {
    const parts: Node[] = [];
    while (!this.take(/(?=[|)]|$)/y)) {
      if (this.take(/\(\?#[^)]*\)/y) || (this.flags.includes("x") && this.take(/\s+|#.*/y))) continue;
      if (this.takeFlags(/\(\?([a-zA-Z]*)(?:-([a-zA-Z]+))?\)/y)) continue;
      const quoted = this.take(/\\Q(.*?)(?:\\E|$)/sy);
      for (const char of quoted?.[1] ?? "")
        parts.push({ type: "chars", set: this.cased(charRange(char.codePointAt(0)!)) });
      if (quoted) continue;
      const quantifier = this.take(QUANTIFIER);
      parts.push(quantifier ? this.repeat(parts.pop(), quantifier) : this.atom(depth));
    }
    return parts.length === 1 ? parts[0]! : { type: "sequence", parts };
  }

  private takeFlags(token: RegExp): boolean {
    const match = this.take(token);
    if (!match) return false;
    const [, on = "", off = ""] = match;
    const unknown = /[^imsxauU]/.exec(on + off);
    if (unknown) this.fail(`there is no flag "${unknown[0]}"`, match.index);
    this.flags = [...new Set(this.flags + on)].filter((flag) => !off.includes(flag)).join("");
    return true;
  }

  private repeat(body: Node | undefined, quantifier: RegExpExecArray): Node {
    const { 0: text, 1: least = "0", 2: comma, 3: most = "Infinity", index } = quantifier;
    if (!body) this.fail(`"${text}" has nothing before it to repeat; write \\${text} for the text`, index);
    const counted = text.startsWith("{");
    const min = counted ? Number(least) : Number(text === "+");
    const max = counted ? Number(comma ? most : least) : text === "?" ? 1 : Number.POSITIVE_INFINITY;
    if (max < min) this.fail(`the count ${text} runs backwards`, index);
    const lazy = (this.take(/\?/y) !== null) !== this.flags.includes("U");
    if (this.take(/\+/y)) this.fail("possessive repeats are not supported", index);
    if (this.take(QUANTIFIER)) this.fail("a repeat is repeated", index);
    const node: Node = { type: "repeat", body, min, max, lazy };
    if (copiesOf(node) > MAX_REPEAT) this.fail(`it repeats something more than ${MAX_REPEAT} times`, index);
    return node;
  }

  private atom(depth: number): Node {
    const lines = this.flags.includes("m");
    if (this.take(/\^/y)) return { type: "anchor", anchor: lines ? "line-start" : "text-start" };
    if (this.take(/\$/y)) return { type: "anchor", anchor: lines ? "line-end" : "text-end" };
    const anchor = this.take(/\\([AzZbB])/y);
    if (anchor) return { type: "anchor", anchor: ESCAPED_ANCHORS[anchor[1]!]! };
    const reference = this.take(/\\(?![0-7]{3})([1-9]\d?)|\\k<(\w+)>|\(\?P=(\w+)\)/y);
    if (reference) return this.backreference(reference);
    if (this.take(/\(/y)) return this.group(depth + 1);
    const set = this.chars();
    this.ranges += set.length;
    if (this.ranges > MAX_RANGES)
      this.fail("its classes are over the limit of 200,000 ranges of characters", this.at - 1);
    return { type: "chars", set };
  }

  private backreference(match: RegExpExecArray): Node {
    const group = match[1] ? Number(match[1]) : this.names.get(match[2] ?? match[3]!);
    if (!group || group > this.groupCount)
      this.fail(`the backreference ${match[0]} names no earlier group`, match.index);
    return { type: "backreference", group, ignoreCase: this.flags.includes("i") };
  }

  private group(depth: number): Node {
    const open = this.at - 1;
    if (depth > MAX_GROUP_DEPTH) this.fail(`its groups nest deeper than ${MAX_GROUP_DEPTH}`, open);
    const outerFlags = this.flags;
    const sign = this.take(/\?(<?[=!])/y)?.[1];
    const captures = !sign && !this.takeFlags(/\?([a-zA-Z]*)(?:-([a-zA-Z]+))?:/y);
    if (captures) this.openCapture(open);
    const body = this.choice(depth);
    if (!this.take(/\)/y)) this.fail('this "(" is never closed; write \\( for the character', open);
    this.flags = outerFlags;
    if (sign) return { type: "lookaround", sign, body };
    return captures ? { type: "capture", body } : body;
  }

  private openCapture(open: number): void {
    this.groupCount++;
    const name = this.take(/\?P?<([\p{L}\p{N}_]+)>/uy)?.[1];
    if (name === undefined) {
      if (this.take(/\?>/y)) this.fail("atomic groups are not supported", open);
      if (this.take(/\?P?</y)) this.fail("a group's name takes letters, digits and _, and ends in >", open);
      if (this.take(/\?/y)) this.fail('"(?" starts no known kind of group', open);
    } else if (this.names.has(name)) {
      this.fail(`two groups are named ${name}`, open);
    } else {
      this.names.set(name, this.groupCount);
    }
  }
}

/** Reads RE2 and Python syntax. Throws a `PatternError`. */
export function parsePattern(source: string, ignoreCase = false): PatternTree {
  const limit = `the limit of ${MAX_SIZE.toLocaleString("en")} characters`;
  if (source.length > MAX_SIZE) throw new PatternError(source, `it is longer than ${limit}`);
  const parser = new Parser(source);
  if (ignoreCase) parser.flags = "i";
  const tree = parser.pattern();
  if (sizeOf(tree.root) > MAX_SIZE) throw new PatternError(source, `with its counts written out, it is over ${limit}`);
  return tree;
}
