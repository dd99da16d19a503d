import { escapePattern } from "../language/regex/pattern.ts";
import { batchOf, decodeText, encodeText } from "../model/entries.ts";
import type { TextSpan } from "../model/errors.ts";
import { parseJson, valueToText } from "../model/json.ts";
import { STANDARD_LEVELS, type StandardLevel } from "../model/levels.ts";
import type { ExtractRule, RemapRule, SeverityRules } from "../model/source/severity-rules.ts";
import { isMap, type Value } from "../model/value.ts";
import { stripAnsi } from "../read/text/ansi.ts";
import { AutoRule } from "./auto/auto-rule.ts";
import { createClassifier } from "./classifier.ts";
import { patternFor, patternsFor } from "./propose-regex.ts";

interface Sample {
  text: string;
  /** What `auto` makes of the line, and from which text. */
  level?: string;
  match?: TextSpan;
  written?: string;
}

const MAX_SAMPLES = 1000;
const MAX_RULES = 8;
/** Bounds the work on a sample in which every line is of a kind of its own. */
const MAX_TRIALS = 60;
const LEVEL_KEY = /^@?(?:log[_.]?)?(?:level|lvl|severity)$/i;
const COMMON_WORDS = "TRACE|DEBUG|INFO|WARNING|WARN|ERROR|CRITICAL|FATAL";

/** A sample seldom has every level, so seeing one value of a scale brings in the rest. */
const SCALES: readonly Partial<Record<StandardLevel, string>>[] = [
  {
    FATAL: "fatal",
    CRITICAL: "critical",
    ERROR: "error",
    WARN: "warn warning",
    INFO: "info information",
    DEBUG: "debug",
    TRACE: "trace",
  },
  { FATAL: "ftl", ERROR: "err", WARN: "wrn", INFO: "inf", DEBUG: "dbg", TRACE: "vrb trc" },
  { FATAL: "f", ERROR: "e", WARN: "w", INFO: "i", DEBUG: "d", TRACE: "v" },
  { FATAL: "60", ERROR: "50", WARN: "40", INFO: "30", DEBUG: "20", TRACE: "10" },
  { FATAL: "0", CRITICAL: "1 2", ERROR: "3", WARN: "4", INFO: "5 6", DEBUG: "7" },
];

function sample(lines: readonly string[]): Sample[] {
  const texts = lines.slice(0, MAX_SAMPLES).map((line) => stripAnsi(decodeText(encodeText(line))).text);
  const auto = new AutoRule();
  auto.preview(batchOf(texts.map((text, index) => ({ text, time: null, line: index + 1 }))));
  return texts.map((text, index) => {
    const found = auto.explain(text, encodeText(text), index + 1);
    return found
      ? { text, level: found.value, match: found.match, written: text.slice(found.match.from, found.match.to) }
      : { text };
  });
}

/** Shallowest first. */
function pathsTo(
  value: Value | undefined,
  isWanted: (key: string, text: string) => boolean,
  depth: number,
): string[][] {
  if (!isMap(value) || depth === 0) return [];
  const paths = Object.entries(value).flatMap(([key, member]) => {
    if (isMap(member)) return pathsTo(member, isWanted, depth - 1).map((path) => [key, ...path]);
    return member !== null && !Array.isArray(member) && isWanted(key, valueToText(member)) ? [[key]] : [];
  });
  return paths.sort((a, b) => a.length - b.length);
}

/** Where `auto` found nothing, a key such as `level` may hold a scale that only the user can name. */
function candidatesFor({ text, match, written }: Sample): ExtractRule[] {
  const keyBefore = match && /"([^"]*)"\s*:\s*"?$/.exec(text.slice(0, match.from).slice(-100))?.[1];
  const paths = match
    ? pathsTo(parseJson(text), (key, value) => key === keyBefore && value === written, 3)
    : pathsTo(parseJson(text), (key) => LEVEL_KEY.test(key), 1);
  if (paths.length > 0 || !match || !written) return paths.map((path) => ({ type: "json", path }));
  const patterns = patternsFor(text, match).slice(0, -1);
  if (COMMON_WORDS.split("|").includes(written)) patterns.splice(-1, 0, `\\b(${COMMON_WORDS})\\b`);
  return patterns.map((pattern) => ({ type: "regex", pattern, group: 1 }));
}

/** The samples that a rule settles, or undefined if it would read any of them differently from `auto`. */
function settledBy(rule: ExtractRule, samples: readonly Sample[]): Sample[] | undefined {
  const classifier = createClassifier({ extract: [rule], remap: [] });
  const settled: Sample[] = [];
  for (const each of samples) {
    const { match } = classifier.explain({ text: each.text, time: null, line: 1 });
    if (!match) continue;
    const agrees = each.match ? match.from === each.match.from && match.to === each.match.to : rule.type === "json";
    if (!agrees) return undefined;
    settled.push(each);
  }
  return settled;
}

function remapsFor(levelByValue: ReadonlyMap<string, string>): RemapRule[] {
  const levels = new Map(
    [...levelByValue].filter(([value, level]) => value !== level).map(([value, level]) => [value.toLowerCase(), level]),
  );
  for (const scale of SCALES) {
    const members = Object.entries(scale).flatMap(([level, words]) =>
      words.split(" ").map((word) => [word, level] as const),
    );
    const fits = members.every(([word, level]) => (levels.get(word) ?? level) === level);
    if (fits && members.some(([word]) => levels.has(word)))
      for (const [word, level] of members) levels.set(word, level);
  }
  return STANDARD_LEVELS.flatMap((level) => {
    const pattern = [...levels].flatMap(([value, its]) => (its === level ? [escapePattern(value)] : [])).join("|");
    if (pattern === "") return [];
    return [/[a-z]/.test(pattern) ? { pattern, value: level, case_insensitive: true } : { pattern, value: level }];
  });
}

/**
 * Spells out what `auto` does on a sample as rules that can be edited. They keep every level that `auto` finds in the
 * sample, and end in `auto` where plain rules cannot.
 */
export function suggestRules(lines: readonly string[]): SeverityRules {
  let open = sample(lines);
  const extract: ExtractRule[] = [];
  const levelByValue = new Map<string, string>();
  const tried = new Set<string>();
  const take = (rule: ExtractRule): boolean => {
    const key = `${extract.length} ${JSON.stringify(rule)}`;
    if (tried.has(key) || tried.size >= MAX_TRIALS) return false;
    tried.add(key);
    const settled = settledBy(rule, open) ?? [];
    const levels = new Map(levelByValue);
    for (const { written, level } of settled) {
      if (written === undefined || level === undefined) continue;
      // A status or a priority has too many values to remap, and one value cannot stand for two levels.
      if (/^(?:\d{3}|<\d+>)$/.test(written) || (levels.get(written) ?? level) !== level) return false;
      levels.set(written, level);
    }
    if (settled.length === 0) return false;
    for (const [written, level] of levels) levelByValue.set(written, level);
    extract.push(rule);
    open = open.filter((each) => !settled.includes(each));
    return true;
  };
  const isJson = ({ text }: Sample): number => Number(text.startsWith("{"));
  for (const each of open.toSorted((a, b) => isJson(b) - isJson(a))) {
    if (extract.length < MAX_RULES && tried.size < MAX_TRIALS && open.includes(each)) candidatesFor(each).some(take);
  }
  if (extract.length === 0 || open.some(({ level }) => level)) extract.push({ type: "auto" });
  return { extract, remap: remapsFor(levelByValue) };
}

/** A rule that captures the selected text, and what stands in its place in similar lines. */
export function proposeRegex(line: string, selection: TextSpan): ExtractRule {
  return { type: "regex", pattern: patternFor(line, selection), group: 1 };
}
