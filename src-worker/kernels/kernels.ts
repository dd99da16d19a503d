import type { EntryBatch } from "../model/entries.ts";
import { ENDS_AT, MAX_ROWS, MAX_TEXT_BYTES, RESULTS_AT, STARTS_AT, TEXT_AT } from "./contract.ts";

/** The functions of `assembly/index.ts`, which describes each. */
interface Exports {
  memory: WebAssembly.Memory;
  findLines(length: number): number;
  linesAreClean(): number;
  findTimes(rows: number): void;
  findLevels(rows: number): void;
  findByte(byte: number, from: number, end: number): number;
  markRows(rows: number, needleLength: number, first: number, second: number): void;
  sift(from: number, end: number, needleLength: number, first: number, second: number): number;
  countLines(length: number): number;
  siftedLines(): number;
  fitShapes(fromRow: number, rows: number, shapeCount: number, write: number): number;
  boundsWritten(): number;
  findAccessPart(rows: number, part: number): void;
}

/** Texts that lie one byte apart, so that their starts give their ends too. */
export interface Rows {
  bytes: Uint8Array;
  offsets: Uint32Array;
}

/**
 * The WebAssembly SIMD loops, with their memory. A caller loads text, runs one and reads `results` before anything else
 * can run. Each loop has a plain twin that defines its answers, and that also takes the rows which it gives up on.
 */
export class Kernels {
  readonly run: Exports;
  readonly bytes: Uint8Array;
  readonly starts: Uint32Array;
  readonly ends: Uint32Array;
  readonly results: Int32Array;
  /** The addresses of the word tables that have been filled in. */
  readonly tables = new Set<number>();
  /** One question runs several kernels on a chunk, whose rows never change. */
  private loaded: { rows: Rows; length: number } | undefined;

  constructor(module: WebAssembly.Module) {
    this.run = new WebAssembly.Instance(module).exports as unknown as Exports;
    const { buffer } = this.run.memory;
    this.bytes = new Uint8Array(buffer);
    this.starts = new Uint32Array(buffer, STARTS_AT, MAX_ROWS);
    this.ends = new Uint32Array(buffer, ENDS_AT, MAX_ROWS);
    this.results = new Int32Array(buffer, RESULTS_AT, 4 * MAX_ROWS);
  }

  /** Each of these is false if there is no room for the input. */
  loadText(bytes: Uint8Array, end: number): boolean {
    if (end > MAX_TEXT_BYTES) return false;
    this.loaded = undefined;
    this.bytes.set(bytes.subarray(0, end), TEXT_AT);
    return true;
  }

  loadEntries({ bytes, starts, ends, length }: EntryBatch): boolean {
    if (length === 0 || length > MAX_ROWS || !this.loadText(bytes, ends[length - 1]!)) return false;
    this.starts.set(starts.subarray(0, length));
    this.ends.set(ends.subarray(0, length));
    return true;
  }

  loadRows(rows: Rows, length: number): boolean {
    if (this.loaded?.rows === rows && this.loaded.length === length) return true;
    if (length >= MAX_ROWS || !this.loadText(rows.bytes, rows.offsets[length]!)) return false;
    this.starts.set(rows.offsets.subarray(0, length + 1));
    this.loaded = { rows, length };
    return true;
  }
}

/** Undefined until an entry point has installed them, and where they cannot run. */
export let kernels: Kernels | undefined;

/** The plain path stays in use where there is no WebAssembly or no SIMD, or where a policy forbids them. */
export function installKernels(binary: Uint8Array<ArrayBuffer>): void {
  try {
    kernels = new Kernels(new WebAssembly.Module(binary));
  } catch {
    kernels = undefined;
  }
}

/** Does some synchronous work on the plain path. */
export function withoutKernels<T>(work: () => T): T {
  const installed = kernels;
  kernels = undefined;
  try {
    return work();
  } finally {
    kernels = installed;
  }
}

/** Where a byte is next in some rows, or their end. The built-in search of a typed array takes a byte at a time. */
export function byteFinderIn(rows: Rows, length: number, byte: number): (from: number) => number {
  const end = rows.offsets[length]!;
  if (kernels?.loadRows(rows, length)) {
    const { findByte } = kernels.run;
    return (from) => findByte(byte, from, end);
  }
  const text = rows.bytes.subarray(0, end);
  return (from) => {
    const at = text.indexOf(byte, from);
    return at < 0 ? end : at;
  };
}

export function hasByte(rows: Rows, length: number, byte: number): boolean {
  return byteFinderIn(rows, length, byte)(0) < rows.offsets[length]!;
}
