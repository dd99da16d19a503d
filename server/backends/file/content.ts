import { spawn } from "node:child_process";
import { once } from "node:events";
import type { FileHandle } from "node:fs/promises";
import { extname } from "node:path";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import type { Reach } from "../backend.ts";
import { openAllowed, readAt } from "./access.ts";

const STEP_BYTES = 2 ** 16;

type Unpacker = (packed: Readable) => AsyncGenerator<Buffer>;

async function* gunzip(packed: Readable): AsyncGenerator<Buffer> {
  yield* pipeline(packed, createGunzip({ chunkSize: STEP_BYTES }), () => {});
}

/** A machine whose rotation compresses with a program has that program. */
function through(program: string): Unpacker {
  return async function* (packed) {
    const child = spawn(program, ["-dc"], { stdio: ["pipe", "pipe", "ignore"] });
    const succeeded = once(child, "close").then(
      ([code]) => code === 0,
      () => false,
    );
    pipeline(packed, child.stdin, () => {});
    try {
      yield* child.stdout;
      if (!(await succeeded)) throw new Error(`${program} is missing, or cannot unpack it`);
    } finally {
      child.kill();
    }
  };
}

const UNPACKERS: Readonly<Record<string, Unpacker>> = {
  ".gz": gunzip,
  ".bz2": through("bzip2"),
  ".xz": through("xz"),
  ".zst": through("zstd"),
};

export const COMPRESSED = /\.(?:gz|bz2|xz|zst|zip)$/;

/** What a file holds, or what it held before rotation compressed it. */
export class Content {
  /** Where unpacking has come to: `held` begins at `offset`. */
  private unpacking: { pieces: AsyncGenerator<Buffer>; offset: number; held: Buffer } | undefined;

  private constructor(
    readonly handle: FileHandle,
    private readonly unpack: Unpacker | undefined,
  ) {}

  /** Opens `path`, where the file named `original` may have gone. */
  static async open(path: string, original: string, reach: Reach): Promise<Content> {
    return new Content(
      await openAllowed(path, reach),
      COMPRESSED.test(original) ? undefined : UNPACKERS[extname(path)],
    );
  }

  /** Packed content never grows, and its size is not known before its end. */
  get packed(): boolean {
    return this.unpack !== undefined;
  }

  /** Gives fewer bytes only at the end. In packed content, going backwards starts the unpacking over. */
  async read(offset: number, length: number): Promise<Buffer> {
    if (!this.unpack) return readAt(this.handle, offset, length);
    if (!this.unpacking || offset < this.unpacking.offset) {
      await this.unpacking?.pieces.return(undefined);
      this.unpacking = { pieces: this.unpack(Readable.from(this.rawPieces())), offset: 0, held: Buffer.alloc(0) };
    }
    const at = this.unpacking;
    const wanted: Buffer[] = [];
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

  private async *rawPieces(): AsyncGenerator<Buffer> {
    for (let offset = 0; ; offset += STEP_BYTES) {
      const bytes = await readAt(this.handle, offset, STEP_BYTES);
      yield bytes;
      if (bytes.length < STEP_BYTES) return;
    }
  }
}

/** What `test` says of the content at `path`, or undefined if that cannot be read. */
export async function testContent(
  path: string,
  original: string,
  reach: Reach,
  test: (content: Content) => Promise<boolean>,
): Promise<boolean | undefined> {
  const content = await Content.open(path, original, reach).catch(() => undefined);
  return (
    content &&
    test(content)
      .catch(() => undefined)
      .finally(() => content.close())
  );
}
