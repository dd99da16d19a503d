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
