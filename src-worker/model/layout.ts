import { type TextSpan, UserError } from "./errors.ts";

/** A layout as a source file states it. docs/layouts.md describes the pattern. */
export interface LayoutSettings {
  name: string;
  pattern: string;
  sample?: string;
}

const PART_TYPES = [
  ...(["text", "word", "int", "number", "s", "ms", "us", "ns", "hex", "uuid", "address", "time", "level"] as const),
  ...([
    "method",
    "host",
    "class",
    "function",
    "module",
    "caller",
    "pod",
    "id",
    "decimal",
    "syslog",
    "initial",
    "data",
    "sentence",
  ] as const),
] as const;
export type PartType = (typeof PART_TYPES)[number];

/** A named part of a line, which is of a type or else one of a few spellings. */
export interface Part {
  name: string;
  type: PartType | readonly string[];
}

/** Text that the line must have, or a part. */
export type Step = string | Part;

/** A part with no type of its own and none here is `text`. */
const TYPE_BY_NAME: ReadonlyMap<string, PartType> = new Map([
  ["time", "time"],
  ["level", "level"],
  ["method", "method"],
  ...["pid", "tid", "lineno", "status", "bytes"].map((name) => [name, "int"] as const),
  ...["host", "program", "logger", "caller", "client", "user", "path"].map((name) => [name, "word"] as const),
]);

export const MAX_LAYOUTS = 50;
export const MAX_SAMPLE_LENGTH = 4000;
const MAX_PATTERN_LENGTH = 2000;
export const MAX_PARTS = 64;
/** Each optional stretch doubles them. */
const MAX_VARIANTS = 64;
const PIECE = /\\([<\\?])|(<\?)|(\?>)|<([A-Za-z_]\w*)(?::([^<>]+))?>|(<)|[\s\S]/g;

function partOf(name: string, written: string | undefined, fail: (message: string) => never): Part {
  if (written?.includes("|")) return { name, type: written.split("|").filter((choice) => choice !== "") };
  const type = PART_TYPES.find((known) => known === (written ?? TYPE_BY_NAME.get(name) ?? "text"));
  return type ? { name, type } : fail(`"${written}" is not a type. Use ${PART_TYPES.join(", ")}, or choices as a|b`);
}

function joined(head: readonly Step[], tail: readonly Step[]): Step[] {
  const [last, first] = [head.at(-1), tail[0]];
  if (typeof last !== "string" || typeof first !== "string") return [...head, ...tail];
  return [...head.slice(0, -1), last + first, ...tail.slice(1)];
}

/** Every sequence of steps that a pattern allows, those with an optional stretch first. Throws a `UserError`. */
export function parseLayout(pattern: string): Step[][] {
  let place = 0;
  const fail = (message: string): never => {
    throw new UserError(`${message} (at character ${place + 1})`);
  };
  if (pattern.length > MAX_PATTERN_LENGTH) fail(`A layout may have up to ${MAX_PATTERN_LENGTH} characters`);
  const outer: Step[][][] = [];
  let variants: Step[][] = [[]];
  let parts = 0;
  for (const { 0: text, 1: escaped, 2: opens, 3: closes, 4: name, 5: type, 6: stray, index } of pattern.matchAll(
    PIECE,
  )) {
    place = index;
    if (stray) fail("A < starts a part such as <logger>. Write \\< for the character itself");
    if (name && ++parts > MAX_PARTS) fail(`A layout may have up to ${MAX_PARTS} parts`);
    if (name === "msg" && pattern.indexOf("<msg") < index) fail("A layout may have only one <msg>");
    if (opens) {
      outer.push(variants);
      variants = [[]];
      continue;
    }
    const tails = closes ? [...variants, []] : [[name ? partOf(name, type, fail) : (escaped ?? text)]];
    const heads = closes ? (outer.pop() ?? fail("This ?> closes no <?")) : variants;
    variants = heads.flatMap((head) => tails.map((tail) => joined(head, tail)));
    if (variants.length > MAX_VARIANTS) fail("The layout has too many optional stretches. Split it in two");
  }
  if (outer.length > 0) fail("A <? is not closed by ?>");
  if (!variants[0]!.some((step) => typeof step !== "string" && step.name !== "_")) {
    fail("Name at least one part, as in <time> <level> <msg>");
  }
  return variants;
}

/** What is not selected may differ from line to line, so only its punctuation is kept. */
function patternBetween(text: string): string {
  return text.replace(
    /([\p{L}_][\w.-]*=)|([\p{L}\p{N}](?:[\p{L}\p{N}_./:@+-]*[\p{L}\p{N}])?)|[<\\?]| +/gu,
    (all, key, word) => {
      if (key) return all;
      return word ? "<_:word>" : all.startsWith(" ") ? " " : `\\${all}`;
    },
  );
}

function typeOfSelection(name: string, selected: string): string {
  const usual = TYPE_BY_NAME.get(name);
  const isWider = usual === "word" ? /\s/.test(selected) : usual === "int" && !/^(?:\d+|-)$/.test(selected);
  return isWider ? ":text" : "";
}

/** The pattern that gives each selected stretch of a sample line its name. The stretches must not overlap. */
export function layoutFromSample(sample: string, selections: readonly (TextSpan & { name: string })[]): string {
  let pattern = "";
  let done = 0;
  for (const { name, from, to } of selections.toSorted((a, b) => a.from - b.from)) {
    pattern += `${patternBetween(sample.slice(done, from))}<${name}${typeOfSelection(name, sample.slice(from, to))}>`;
    done = to;
  }
  // The last part needs only the mark that ends it. Whatever follows that may vary.
  const [, mark = "", rest = ""] = /^([^\s\p{L}\p{N}]*\s?)(.*)/su.exec(sample.slice(done)) ?? [];
  const restName = selections.some(({ name }) => name === "msg") ? "_" : "msg";
  return `${pattern}${patternBetween(mark)}${rest === "" ? "" : `<${restName}>`}`;
}
