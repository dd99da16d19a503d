/** A file that is one store's alone, and does not outlive it. Each call does all of its work or throws. */
export interface SpillFile {
  write(bytes: Uint8Array, position: number): void;
  read(into: Uint8Array, position: number): void;
  /** Removes the file too. */
  close(): void;
}

export interface SpillSizes {
  /** A log that takes no more memory than this never touches the disk. */
  heldBytes: number;
  /** Of a larger one, this much of the newest stays in memory. */
  keptBytes: number;
  /** What has been read back stays until this much more has been. */
  cachedBytes: number;
}

/** Where a store may put the rows that memory is too small for. Its errors are shown, as the reason for lost rows. */
export interface Disk {
  /** Called when the first rows need it. */
  open(): Promise<SpillFile>;
  sizes?: SpillSizes;
}
