import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { ByteReader, type Pieces } from "../../../src-worker/read/archives/byte-reader.ts";
import { type Compression, packingOf } from "../../../src-worker/read/archives/packings.ts";
import type { Disk, OpenFile } from "./disk.ts";

const STEP_BYTES = 2 ** 16;
const SIGNATURE_BYTES = 16;

async function* piecesOf(handle: OpenFile): AsyncGenerator<Buffer, void> {
  for (let offset = 0; ; offset += STEP_BYTES) {
    const bytes = await handle.read(offset, STEP_BYTES);
    yield bytes;
    if (bytes.length < STEP_BYTES) return;
  }
}

async function* unpack(handle: OpenFile, compression: Compression): AsyncGenerator<Uint8Array, void> {
  const input = piecesOf(handle);
  // Nearly every rotation uses gzip, and Node's own decoder works off the gateway's thread.
  if (compression === "gzip")
    return yield* pipeline(Readable.from(input), createGunzip({ chunkSize: STEP_BYTES }), () => {});
  const { DECOMPRESSORS } = await import("../../../src-worker/read/archives/compressions.ts");
  const ready: Buffer[] = [];
  let ended = false;
  function* source(): Pieces {
    while (!ended || ready.length > 0) yield ready.shift();
  }
  for (const piece of DECOMPRESSORS[compression](new ByteReader(source()))) {
    if (piece) yield piece;
    else if (ready.length === 0) {
      const next = await input.next();
      if (next.done) ended = true;
      else ready.push(next.value);
    }
  }
}

export const COMPRESSED = /\.(?:gz|bz2|xz|zst|zip)$/;

/** What a file holds, or what it held before rotation compressed it. */
export class Content {
  /** Where unpacking has come to: `held` begins at `offset`. */
  private unpacking: { pieces: AsyncGenerator<Uint8Array, void>; offset: number; held: Uint8Array } | undefined;

  /** The first bytes of packed content, with which many fingerprints may be compared. */
  private start: Buffer | undefined;

  private constructor(
    readonly handle: OpenFile,
    private readonly compression: Compression | undefined,
  ) {}

  /** Opens `path`, where the file named `original` may have gone. */
  static async open(path: string, original: string, disk: Disk): Promise<Content> {
    const handle = await disk.open(path);
    if (COMPRESSED.test(original) || !COMPRESSED.test(path)) return new Content(handle, undefined);
    const packing = await handle.read(0, SIGNATURE_BYTES).then(packingOf, () => undefined);
    return new Content(handle, packing === "zip" || packing === "tar" ? undefined : packing);
  }

  /** Packed content never grows, and its size is not known before its end. */
  get packed(): boolean {
    return this.compression !== undefined;
  }

  /** Gives fewer bytes only at the end. In packed content, going backwards starts the unpacking over. */
  async read(offset: number, length: number): Promise<Buffer> {
    if (!this.compression) return this.handle.read(offset, length);
    if (offset + length > STEP_BYTES) return this.readUnpacked(this.compression, offset, length);
    this.start ??= await this.readUnpacked(this.compression, 0, STEP_BYTES);
    return this.start.subarray(offset, offset + length);
  }

  private async readUnpacked(compression: Compression, offset: number, length: number): Promise<Buffer> {
    if (!this.unpacking || offset < this.unpacking.offset) {
      await this.unpacking?.pieces.return(undefined);
      this.unpacking = { pieces: unpack(this.handle, compression), offset: 0, held: Buffer.alloc(0) };
    }
    const at = this.unpacking;
    const wanted: Uint8Array[] = [];
    while (at.offset < offset + length) {
      if (at.held.length === 0) {
        const next = await at.pieces.next().catch((error: unknown) => {
          this.unpacking = undefined;
          throw error;
        });
        if (next.done) break;
        at.held = next.value;
      }
      const taken = at.held.subarray(0, offset + length - at.offset);
      if (at.offset + taken.length > offset) wanted.push(taken.subarray(Math.max(0, offset - at.offset)));
      at.offset += taken.length;
      at.held = at.held.subarray(taken.length);
    }
    return Buffer.concat(wanted);
  }

  /** Whether `other` begins with all of this. */
  async isStartOf(other: Content): Promise<boolean> {
    for (let offset = 0; ; offset += STEP_BYTES) {
      const bytes = await this.read(offset, STEP_BYTES);
      if (!bytes.equals(await other.read(offset, bytes.length))) return false;
      if (bytes.length < STEP_BYTES) return true;
    }
  }

  async close(): Promise<void> {
    await this.unpacking?.pieces.return(undefined);
    await this.handle.close();
  }
}

/** What `test` says of the content at `path`, or undefined if that cannot be read. */
export async function testContent<T>(
  path: string,
  original: string,
  disk: Disk,
  test: (content: Content) => Promise<T>,
): Promise<T | undefined> {
  const content = await Content.open(path, original, disk).catch(() => undefined);
  return (
    content &&
    test(content)
      .catch(() => undefined)
      .finally(() => content.close())
  );
}
