import type { Value } from "../model/value.ts";
import { MAX_CHUNK_ROWS, ROW_NUMBERS } from "../store/chunk.ts";
import type { ByteFinder } from "./byte-finder.ts";

/** One field over one chunk. Row `i` has `valueAt(codes[i])`, so a test or a count runs once per distinct value. */
export interface Column {
  codes: Uint16Array;
  /** Every code is below this. */
  size: number;
  valueAt(code: number): Value | undefined;
  /** How many of all the rows have each code, where that is known without reading them. */
  counts?: readonly number[];
  /** A quick way to the plainest numbers, whether or not they are text. NaN says to ask `valueAt`. */
  numberAt?(code: number): number;
  /** Some row's layout has the field, even if no row has a value for it. */
  isDeclared?: boolean;
  /** A byte for each code: 0 where the value's text cannot hold what the finder looks for. */
  mayHold?(finder: ByteFinder): Uint8Array | undefined;
}

const ALL_ZERO = new Uint16Array(MAX_CHUNK_ROWS);

export function constantColumn(value: Value | undefined): Column {
  return { codes: ALL_ZERO, size: 1, valueAt: () => value };
}

/** For a field that differs in every row, and is read only for the rows that are asked about. */
export function perRowColumn(length: number, valueAt: (row: number) => Value | undefined): Column {
  return { codes: ROW_NUMBERS, size: length, valueAt };
}
