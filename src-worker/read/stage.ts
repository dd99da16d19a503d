import type { EntryBatch } from "../model/entries.ts";

/**
 * One step on the way from bytes to entries. What a stage passes on depends on the content alone, never on where one
 * push ends and the next begins.
 */
export interface Stage<Input> {
  push(input: Input): void;
  /** The stream is idle: pass on what was held only in case more would follow. An unfinished line stays held. */
  flush(): void;
  end(): void;
}

/** It never changes or keeps the bytes that it is given. */
export type ByteStage = Stage<Uint8Array>;

/** Tells the user something about how the input was read. */
export type Remark = (message: string) => void;

/** Longer entries are cut. */
export const MAX_ENTRY_BYTES = 1 << 20;

/** The default of `force_flush_period` for an entry that a further line might still join. */
export const QUIET_MS = 250;

/** Stages work through their input in pieces of this size, which stay in the processor's cache. */
export const SLICE_BYTES = 1 << 16;

export function forEachSlice(bytes: Uint8Array, take: (slice: Uint8Array) => void): void {
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) take(bytes.subarray(at, at + SLICE_BYTES));
}

/** A stage that holds nothing back. */
export function passingTo<Input>(next: Omit<Stage<never>, "push">, push: (input: Input) => void): Stage<Input> {
  return { push, flush: () => next.flush(), end: () => next.end() };
}

const PREVIEW_ENTRIES = 32;

/**
 * How many of a stream's first entries make up its preview, from which later stages learn its habits. The first batch
 * holds them all however the bytes were pushed, unless the stream went idle sooner.
 */
export function previewLength({ starts, ends }: Pick<EntryBatch, "starts" | "ends">, length: number): number {
  let count = 0;
  for (let size = 0; count < Math.min(length, PREVIEW_ENTRIES) && size < SLICE_BYTES; count++)
    size += ends[count]! - starts[count]!;
  return count;
}
