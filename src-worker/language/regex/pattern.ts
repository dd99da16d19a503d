import { messageOf } from "../../model/errors.ts";
import { backtrackingDegree, nativeDiffers } from "./backtracking.ts";
import { linearMatcher, type Matcher, nativeMatcher } from "./matchers.ts";
import { parsePattern } from "./parse.ts";
import { NATIVE, printPattern, RE2 } from "./print.ts";
import { type Groups, type Node, nodesOf, PatternError, type PatternTree } from "./tree.ts";
import { runWatched } from "./watch.ts";

export { escapePattern } from "./print.ts";

interface PatternOptions {
  ignoreCase?: boolean;
  /** The pattern must match the whole text. */
  whole?: boolean;
  /** The match must begin where the text does. */
  fromStart?: boolean;
  /** Never backtracks, and so refuses lookarounds and backreferences. */
  linear?: boolean;
}

export interface Pattern extends Matcher {
  source: string;
  groupCount: number;
  groupNames: Record<string, number>;
  replaceAll(text: string, replacement: (groups: Groups) => string): string;
}

/**
 * By degree, the longest text on which backtracking takes at most some millions of steps. A linear pattern has a limit
 * only if it repeats a group, since each round then takes room on the native engine's stack.
 */
const NATIVE_LENGTH: Readonly<Record<number, number>> = { 1: 100_000, 2: 1500, 3: 400, 4: 128, 5: 64 };
/** How far the native engine may fall behind what the linear one would have taken. */
const NATIVE_CREDIT_MS = 200;
const LINEAR_MS_PER_CHAR = 0.0002;
const CACHE_SIZE = 256;
const cache = new Map<string, Pattern>();

function treeOf(source: string, options: PatternOptions): PatternTree {
  const tree = parsePattern(source, options.ignoreCase);
  const parts = [tree.root];
  if (options.whole || options.fromStart) parts.unshift({ type: "anchor", anchor: "text-start" });
  if (options.whole) parts.push({ type: "anchor", anchor: "text-end" });
  return parts.length === 1 ? tree : { ...tree, root: { type: "sequence", parts } };
}

/** The name of the first feature that only a backtracking engine has. */
function backtrackingFeature(root: Node): string | undefined {
  const node = nodesOf(root).find(({ type }) => type === "lookaround" || type === "backreference");
  if (node?.type !== "lookaround") return node?.type;
  return `lookaround (${node.sign.startsWith("<") ? "lookbehind" : "lookahead"})`;
}

function repeatsGroup(node: Node): boolean {
  return node.type === "repeat" && node.max === Number.POSITIVE_INFINITY && node.body.type !== "chars";
}

function printLinear(source: string, root: Node): string {
  const feature = backtrackingFeature(root);
  if (feature) throw new PatternError(source, `it must run in linear time here, which rules out its ${feature}`);
  return printPattern(root, RE2);
}

/** A matcher that leaves it to `run` which engine takes each text, and how. */
function routed(run: <T>(text: string, use: (matcher: Matcher) => T) => T): Matcher {
  return {
    test: (text) => run(text, (matcher) => matcher.test(text)),
    exec: (text) => run(text, (matcher) => matcher.exec(text)),
    locate: (text, group) => run(text, (matcher) => matcher.locate(text, group)),
    findAll: (text, limit) => run(text, (matcher) => matcher.findAll(text, limit)),
  };
}

/** One match on a short text is bounded, but a million that all backtrack are not. Such a pattern changes engine. */
function nativeWhileQuick(native: Matcher, fallback: Matcher): Matcher {
  let creditMs = NATIVE_CREDIT_MS;
  return routed((text, use) => {
    if (creditMs < 0) return use(fallback);
    const startMs = performance.now();
    const result = use(native);
    creditMs = Math.min(NATIVE_CREDIT_MS, creditMs + text.length * LINEAR_MS_PER_CHAR) - (performance.now() - startMs);
    return result;
  });
}

function chooseMatcher(source: string, root: Node, mustBeLinear: boolean): Matcher {
  const linear = (): Matcher => linearMatcher(printLinear(source, root), root);
  if (mustBeLinear) return linear();
  const foldsReference = nodesOf(root).some((node) => node.type === "backreference" && node.ignoreCase);
  const native = nativeMatcher(printPattern(root, NATIVE), foldsReference ? "iu" : "u");
  if (backtrackingFeature(root)) return routed((_text, use) => runWatched(source, () => use(native)));

  const degree = backtrackingDegree(root);
  const maxLength = NATIVE_LENGTH[degree];
  if (maxLength === undefined || nativeDiffers(root)) return linear();
  if (degree === 1 && !nodesOf(root).some(repeatsGroup)) return native;
  const fallback = linear();
  const bounded = degree === 1 ? native : nativeWhileQuick(native, fallback);
  return routed((text, use) => use(text.length > maxLength ? fallback : bounded));
}

function build(source: string, options: PatternOptions): Pattern {
  const { root, groupCount, groupNames } = treeOf(source, options);
  let matcher: Matcher;
  try {
    matcher = chooseMatcher(source, root, options.linear ?? false);
  } catch (error) {
    throw error instanceof PatternError ? error : new PatternError(source, messageOf(error).slice(0, 200));
  }
  const replaceAll: Pattern["replaceAll"] = (text, replacement) => {
    let result = "";
    let copied = 0;
    for (const { from, to, groups } of matcher.findAll(text, Number.POSITIVE_INFINITY)) {
      result += text.slice(copied, from) + replacement(groups);
      copied = to;
    }
    return result + text.slice(copied);
  };
  return { ...matcher, source, groupCount, groupNames, replaceAll };
}

/** Compiles RE2 or Python syntax for the fastest engine that is safe. Throws a `UserError` that names the pattern. */
export function compilePattern(source: string, options: PatternOptions = {}): Pattern {
  const key = `${[options.ignoreCase, options.whole, options.fromStart, options.linear]}:${source}`;
  const pattern = cache.get(key) ?? build(source, options);
  if (cache.size >= CACHE_SIZE) cache.clear();
  cache.set(key, pattern);
  return pattern;
}

/** The pattern in plain RE2, with the same group numbers and no dependence on the engine's default flags. */
export function toRe2(source: string, options: PatternOptions = {}): string {
  return printLinear(source, treeOf(source, options).root);
}
