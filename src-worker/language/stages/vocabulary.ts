/** The words of the stages, for the parser, its messages and the editor. */

export interface Word {
  /** How it is written, with an example. */
  usage: string;
  summary: string;
}

export const STAGES = {
  stats: { usage: "stats count(), p95(ms) by service", summary: "A row of figures for each group" },
  timechart: { usage: "timechart span=5m count() by service", summary: "Figures over time" },
  top: { usage: "top 5 service", summary: "The commonest values" },
  where: { usage: "where ms > 100", summary: "Keeps matching rows" },
  sort: { usage: "sort -ms", summary: "Orders rows; a minus descends" },
  head: { usage: "head 10", summary: "The first rows, or the newest" },
  eval: { usage: "eval seconds = ms / 1000", summary: "Computes a field" },
  parse: { usage: 'parse "took <ms>ms"', summary: "Makes fields of parts of a text" },
  fields: { usage: "fields time, msg as text", summary: "Keeps these columns" },
  dedup: { usage: "dedup user", summary: "The newest row of each value" },
  limit: { usage: "limit 10", summary: "The same as head" },
} as const satisfies Record<string, Word>;

export type StageName = keyof typeof STAGES;

export function isStageName(word: string): word is StageName {
  return Object.hasOwn(STAGES, word);
}

/** `p95` stands for `p1` to `p99`. */
export const AGGREGATES: Readonly<Record<string, Word>> = {
  count: { usage: "count()", summary: "Rows, or those that have a field" },
  count_if: { usage: "count_if(severity >= error)", summary: "Rows that match" },
  dc: { usage: "dc(user)", summary: "Distinct values" },
  sum: { usage: "sum(bytes)", summary: "The total" },
  avg: { usage: "avg(ms)", summary: "The mean" },
  min: { usage: "min(ms)", summary: "The least number, or earliest time" },
  max: { usage: "max(ms)", summary: "The greatest number, or latest time" },
  median: { usage: "median(ms)", summary: "The middle value" },
  p95: { usage: "p95(ms)", summary: "A percentile, from p1 to p99" },
  first: { usage: "first(user)", summary: "The oldest value" },
  last: { usage: "last(user)", summary: "The newest value" },
};

export const FUNCTIONS = {
  if: { usage: 'if(ms > 100, "slow", "fast")', summary: "One of two values" },
  coalesce: { usage: 'coalesce(user, "nobody")', summary: "The first that is present" },
  concat: { usage: 'concat(method, " ", path)', summary: "Joins texts" },
  replace: { usage: 'replace(path, "\\d+", "N")', summary: "Replaces each match of a regex" },
  round: { usage: "round(ms, 1)", summary: "To a number of decimals" },
  floor: { usage: "floor(ms)", summary: "Rounds down" },
  abs: { usage: "abs(change)", summary: "Without the sign" },
  bin: { usage: "bin(time, 5m)", summary: "The start of the step that holds it" },
} as const satisfies Record<string, Word>;

const spellings = (table: Record<string, string>): ReadonlyMap<string, string> =>
  new Map(Object.entries(table).flatMap(([ours, theirs]) => theirs.split(" ").map((word) => [word, ours])));

/** What SPL, PPL, KQL, ES|QL and LogsQL call each stage. */
export const FOREIGN_STAGES = spellings({
  stats: "summarize summarise chart",
  where: "filter search",
  eval: "extend",
  parse: "extract dissect pattern",
  "parse regex": "rex regexp extract_regexp",
  fields: "table project keep rename",
  dedup: "uniq distinct",
  sort: "order",
  head: "take",
  "stats count()": "count",
});

export const FOREIGN_AGGREGATES = spellings({
  dc: "dcount count_uniq count_distinct distinct_count estdc uniq",
  avg: "mean average",
  count_if: "countif",
  first: "earliest",
  last: "latest",
});

export const FOREIGN_FUNCTIONS = spellings({ if: "iff iif", concat: "strcat", bin: "span bucket", coalesce: "ifnull" });

/** Modifiers here, and functions in other languages. */
export const FUNCTIONS_AS_MODIFIERS = spellings({
  lower: "lower tolower",
  upper: "upper toupper",
  len: "len length strlen",
});
