import type { Value } from "../model/value.ts";
import { MAX_CHUNK_ROWS } from "../store/chunk.ts";

/** One field over one chunk. Row `i` has `valueAt(codes[i])`, so a test or a count runs once per distinct value. */
export interface Column {
  codes: Uint16Array;
  /** Every code is below this. */
  size: number;
  valueAt(code: number): Value | undefined;
}

const ALL_ZERO = new Uint16Array(MAX_CHUNK_ROWS);
const ROW_NUMBERS = Uint16Array.from(ALL_ZERO, (_, row) => row);

export function constantColumn(value: Value | undefined): Column {
  return { codes: ALL_ZERO, size: 1, valueAt: () => value };
}

/** For a field that differs in every row, and is read only for the rows that are asked about. */
export function perRowColumn(length: number, valueAt: (row: number) => Value | undefined): Column {
  return { codes: ROW_NUMBERS, size: length, valueAt };
}
