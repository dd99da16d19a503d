import type { Statement } from "./dataset.ts";

/** What the engine asks of a log store, through the gateway. None of it is in a store's own language. */

export type ValueTest =
  /** `integers` also stand for their other spellings, such as `5.0`. */
  | { type: "one-of"; texts: string[]; integers: number[] }
  /** In any letter case. */
  | { type: "part"; text: string; atStart: boolean; atEnd: boolean }
  | { type: "bound"; operator: ">" | ">=" | "<" | "<="; integer: number };

/** A query, as far as a store could tell what it matches. An `unknown` may be true or false of any row. */
export type Wanted =
  | { type: "and" | "or"; terms: Wanted[] }
  | { type: "not"; term: Wanted }
  | { type: "unknown" }
  | { type: "text"; text: string }
  /** The standard levels that pass, where a record states one. */
  | { type: "level"; levels: string[] }
  /** A row that lacks the field fails, whether the test is negated or not. */
  | { type: "field"; path: string[]; test: ValueTest; negated: boolean };

export const EVERYTHING: Wanted = { type: "and", terms: [] };

/** Up to this many rows are read, and then answer everything without the store. */
export const FEW_ROWS = 20_000;

/** Beyond these, a part of a query is left to the engine, since stores limit the size of theirs. */
export const WANTED_LIMITS = { depth: 5, leaves: 24, values: 200, textLength: 100 } as const;

/** Whole milliseconds, which every store can tell apart. The end is excluded. */
export interface Window {
  fromMs: number;
  toMs: number;
}

export interface TallyRequest extends Window {
  /** Splits the counts at the multiples of this. */
  stepMs?: number;
  /** Splits them by the store's own field of this path, for at least `limit` of its most frequent values. */
  by?: { path: string[]; limit: number };
}

export const MAX_TALLY_STEPS = 10_000;
export const MAX_TALLY_VALUES = 1000;

export interface TallyCell {
  /** The start of its step. */
  ms?: number;
  value?: string | number;
  rows: number;
}

/** Counts of the rows that may be wanted. Where they are split by a field, the rows that lack it are left out. */
export interface Tally {
  cells: TallyCell[];
  /** Of a count that is not split: how many of the rows only the engine can decide on. */
  doubtful?: number;
}

export interface StoreRequest {
  /** The feed sends every row that is wanted, and perhaps others. */
  wanted: Wanted;
  /** Ends the history once it has this many rows, and all others of their milliseconds. */
  most?: number;
  /** Asks for this in place of rows. */
  tally?: TallyRequest;
}

export type StoreAnswer = { statement: Statement } | { tally: Tally };
