import type { Disk, SpillFile, SpillSizes } from "../model/disk.ts";
import { messageOf, UserError } from "../model/errors.ts";
import { bytesOf, type NumberArray } from "./arrays.ts";

/** Something that was read back, and can let go of it again. */
export interface Cached {
  forget(): void;
}

export interface Extent {
  position: number;
  size: number;
}

const SIZES: SpillSizes = { heldBytes: 208 << 20, keptBytes: 32 << 20, cachedBytes: 16 << 20 };

/** The most text that a chunk takes, unless one batch has more. Whatever is derived from a growing chunk is redone. */
export const CHUNK_BYTES = 528 * 1024;
const MAX_SPARE_BUFFERS = 4;

/** A store's room on disk, and its cache of what it reads back from there. */
export class Spill {
  readonly sizes: SpillSizes;
  usedBytes = 0;
  /** Why the disk takes no more. */
  problem: string | null = null;
  private file: SpillFile | undefined;
  private state: "unused" | "opening" | "opened" | "closed" = "unused";
  private end = 0;
  private limit = Number.POSITIVE_INFINITY;
  /** By position, and no two touch. */
  private readonly gaps: Extent[] = [];
  /** Oldest first, each with its size. */
  private readonly cache = new Map<Cached, number>();
  private cachedBytes = 0;
  private readonly spareBuffers: ArrayBufferLike[] = [];

  constructor(
    private readonly disk: Disk,
    budgetBytes: number,
  ) {
    const { heldBytes, keptBytes, cachedBytes } = disk.sizes ?? SIZES;
    this.sizes = { heldBytes, keptBytes, cachedBytes: Math.min(cachedBytes, budgetBytes / 10) };
  }

  get memoryBytes(): number {
    return this.cachedBytes;
  }

  /** It will not grow any more. */
  get isFull(): boolean {
    return this.limit < Number.POSITIVE_INFINITY;
  }

  get isOpening(): boolean {
    return this.state === "opening";
  }

  /** Opens the file unless that has been tried, and calls back when it is known how that went. */
  open(settled: () => void): void {
    if (this.state !== "unused" || this.limit === 0) return;
    this.state = "opening";
    void this.disk
      .open()
      .then(
        (file) => {
          if (this.state === "closed") file.close();
          else this.file = file;
        },
        (error: unknown) => {
          this.problem = messageOf(error);
        },
      )
      .then(() => {
        if (this.state === "closed") return;
        this.state = "opened";
        settled();
      });
  }

  /** From now on, only room that is given back is written to. */
  stopGrowing(): void {
    if (!this.isOpening && !this.isFull) this.limit = this.end;
  }

  /** Writes the arrays end to end, if there is room. */
  write(arrays: readonly NumberArray[]): Extent | undefined {
    const { file } = this;
    const extent = file && this.allot(arrays.reduce((sum, { byteLength }) => sum + byteLength, 0));
    if (!file || !extent) return undefined;
    try {
      let { position } = extent;
      for (const array of arrays) {
        if (array.length > 0) file.write(bytesOf(array), position);
        position += array.byteLength;
      }
      return extent;
    } catch (error) {
      this.problem = messageOf(error);
      this.usedBytes -= extent.size;
      if (extent.position + extent.size === this.end) this.end = extent.position;
      this.limit = this.end;
      return undefined;
    }
  }

  read(into: NumberArray, position: number): void {
    if (!this.file)
      throw new UserError("The source was read again meanwhile, and the earlier rows are gone. Try again");
    try {
      if (into.length > 0) this.file.read(bytesOf(into), position);
    } catch (error) {
      throw new UserError(`Rows could not be read back from the disk: ${messageOf(error)}. Open the log again`);
    }
  }

  free({ position, size }: Extent): void {
    this.usedBytes -= size;
    const { gaps } = this;
    const later = gaps.findIndex((gap) => gap.position >= position);
    let at = later < 0 ? gaps.length : later;
    const gap = { position, size };
    if (gaps[at]?.position === position + size) gap.size += gaps.splice(at, 1)[0]!.size;
    const before = gaps[at - 1];
    if (before && before.position + before.size === position) {
      gaps.splice(--at, 1);
      gap.position = before.position;
      gap.size += before.size;
    }
    if (gap.position + gap.size === this.end) this.end = gap.position;
    else gaps.splice(at, 0, gap);
  }

  /** Makes room first, so that a buffer which is let go can serve the newcomer. */
  admit(cached: Cached, bytes: number): void {
    for (const oldest of this.cache.keys()) {
      // Work on one chunk may need all of its parts at once.
      if (this.cachedBytes + bytes <= this.sizes.cachedBytes || this.cache.size < 8) break;
      this.dismiss(oldest);
    }
    this.cache.set(cached, bytes);
    this.cachedBytes += bytes;
  }

  dismiss(cached: Cached): void {
    const bytes = this.cache.get(cached);
    if (bytes === undefined) return;
    this.cache.delete(cached);
    this.cachedBytes -= bytes;
    cached.forget();
  }

  /** Fresh memory costs more than reading into it, so the buffers of full chunks go round. It holds old text. */
  textBuffer(length: number): Uint8Array {
    if (length > CHUNK_BYTES || length < CHUNK_BYTES / 2) return new Uint8Array(length);
    return new Uint8Array(this.spareBuffers.pop() ?? new ArrayBuffer(CHUNK_BYTES), 0, length);
  }

  /** Nothing may look at `bytes` afterwards. */
  recycle({ buffer }: Uint8Array): void {
    if (buffer.byteLength === CHUNK_BYTES && this.spareBuffers.length < MAX_SPARE_BUFFERS)
      this.spareBuffers.push(buffer);
  }

  close(): void {
    this.state = "closed";
    this.file?.close();
    this.file = undefined;
  }

  private allot(size: number): Extent | undefined {
    const at = this.gaps.findIndex((gap) => gap.size >= size);
    const gap = this.gaps[at];
    if (!gap && this.end + size > this.limit) return undefined;
    const position = gap?.position ?? this.end;
    if (!gap) this.end += size;
    else if (gap.size === size) this.gaps.splice(at, 1);
    else this.gaps[at] = { position: position + size, size: gap.size - size };
    this.usedBytes += size;
    return { position, size };
  }
}
