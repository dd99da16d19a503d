import { createHash } from "node:crypto";
import { type FileHandle, readdir } from "node:fs/promises";
import { basename, dirname, extname, join } from "node:path";
import * as z from "zod";
import { PIECE_BYTES } from "../../../src-worker/model/feed.ts";
import type { Reach } from "../backend.ts";
import { NEWLINE } from "../lines/bytes.ts";
import type { Outlet } from "../lines/outlet.ts";
import { isPlainText, openAllowed, readAt } from "./access.ts";
import { identityOf } from "./matches.ts";

const TAIL_BYTES = 256;

export const fileCursor = z.object({
  /** The name that the file had when it was first read. */
  path: z.string(),
  rank: z.number(),
  identity: z.string(),
  offset: z.int().min(0),
  /** A hash of the first `headBytes` bytes, which tells a file from another that took its place or its inode. */
  head: z.string(),
  headBytes: z.int().min(0),
  /** The same for the bytes just before `offset`, since a program may begin every file alike. */
  tail: z.string(),
  tailBytes: z.int().min(0),
  /** `open`: the last byte sent ends no line. `forced`: nor did it, and a line end was sent in its stead. */
  lastLine: z.enum(["whole", "open", "forced"]),
  /** When the first connection began to read the source. */
  startedMs: z.number(),
});
export type FileCursor = z.output<typeof fileCursor>;

export const AT_START = { offset: 0, head: "", headBytes: 0, tail: "", tailBytes: 0, lastLine: "whole" } as const;

export interface FileRules {
  reach: Reach;
  fingerprintBytes: number;
  isExcluded(path: string): boolean;
}

/** `app.log.1`, `app.log-20260115.gz`, `app.log.old` and `app-2026-01-15.log` are what rotation makes of `app.log`. */
export function isRotatedName(original: string, other: string): boolean {
  const [name, candidate] = [basename(original), basename(other)];
  const stem = basename(name, extname(name));
  const suffix = candidate.slice(candidate.startsWith(name) ? name.length : stem.length);
  return dirname(original) === dirname(other) && candidate.startsWith(stem) && /^[._-](?:\d|old|bak)/.test(suffix);
}

const hashOf = (bytes: Buffer): string => createHash("sha256").update(bytes).digest("base64url").slice(0, 22);

/** One file's content, followed wherever rotation moves it. */
export class TrackedFile {
  /** Where it is now, as far as is known. */
  path: string;
  modifiedMs = Date.now();
  private handle: FileHandle | undefined;
  /** Size and time of change when it was last found to be the same file. */
  private verified = "";

  constructor(
    readonly key: string,
    readonly at: FileCursor,
    private readonly rules: FileRules,
  ) {
    this.path = at.path;
  }

  /** Its size now, or undefined when it is nowhere to be found. */
  async find(): Promise<number | undefined> {
    const size = this.handle && (await this.sizeIfSame(this.handle, true));
    if (size !== undefined) return size;
    await this.close();
    const here = await this.adopt(this.path, true).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "ENOENT") throw error;
      return undefined;
    });
    if (here !== undefined) return here;
    const folder = dirname(this.at.path);
    const rotated = (await readdir(folder).catch(() => []))
      .map((name) => join(folder, name))
      .filter((path) => isRotatedName(this.at.path, path) && !this.rules.isExcluded(path));
    // The file itself under another name; failing that, a copy of it.
    for (const sameInode of [true, false]) {
      for (const path of [this.at.path, ...rotated]) {
        const moved = await this.adopt(path, sameInode).catch(() => undefined);
        if (moved !== undefined) return moved;
      }
    }
    return undefined;
  }

  /** Whether the file at `path` begins as this one does, as a copy that is being made of it would. */
  async beginsLike(path: string): Promise<boolean> {
    const handle = await openAllowed(path, this.rules.reach).catch(() => undefined);
    if (!handle) return false;
    try {
      return this.at.headBytes > 0 && hashOf(await readAt(handle, 0, this.at.headBytes)) === this.at.head;
    } finally {
      await handle.close();
    }
  }

  /** Sends the next piece below `size`, after `find`. False when there was none. */
  async sendPiece(size: number, out: Outlet): Promise<boolean> {
    const { at, handle } = this;
    if (!handle || at.offset >= size) return false;
    let bytes = await readAt(handle, at.offset, Math.min(PIECE_BYTES, size - at.offset));
    if (bytes.length === 0) return false;
    const headBytes = Math.min(this.rules.fingerprintBytes, at.offset + bytes.length);
    if (headBytes > at.headBytes) {
      at.head = hashOf(at.offset === 0 ? bytes.subarray(0, headBytes) : await readAt(handle, 0, headBytes));
      at.headBytes = headBytes;
    }
    at.tailBytes = Math.min(TAIL_BYTES, bytes.length);
    at.tail = hashOf(bytes.subarray(-at.tailBytes));
    const endSentAlready = at.lastLine === "forced" && bytes[0] === NEWLINE;
    at.offset += bytes.length;
    at.lastLine = bytes.at(-1) === NEWLINE ? "whole" : "open";
    if (endSentAlready) bytes = bytes.subarray(1);
    await this.send(bytes, out);
    return true;
  }

  /** Ends a last line that its writer has left open, so that it shows. */
  async forceLineEnd(out: Outlet): Promise<void> {
    if (this.at.lastLine !== "open" || !this.handle) return;
    const plain = isPlainText(await readAt(this.handle, 0, 64));
    this.at.lastLine = plain ? "forced" : "whole";
    if (plain) await this.send(Buffer.of(NEWLINE), out);
  }

  /** Starts over, while still knowing the file by its first bytes. */
  rewind(): void {
    Object.assign(this.at, { offset: 0, tailBytes: 0, lastLine: "whole" });
  }

  async close(): Promise<void> {
    const { handle } = this;
    this.handle = undefined;
    await handle?.close();
  }

  private send(bytes: Buffer, out: Outlet): Promise<void> {
    return out.send({ type: "data", key: this.key, bytes, cursor: JSON.stringify(this.at) });
  }

  private async adopt(path: string, sameInode: boolean): Promise<number | undefined> {
    if (!sameInode && this.at.headBytes === 0) return undefined;
    const handle = await openAllowed(path, this.rules.reach);
    this.verified = "";
    const size = await this.sizeIfSame(handle, sameInode).catch(() => undefined);
    if (size === undefined) await handle.close();
    else [this.handle, this.path] = [handle, path];
    return size;
  }

  private async sizeIfSame(handle: FileHandle, sameInode: boolean): Promise<number | undefined> {
    const { at } = this;
    const stats = await handle.stat({ bigint: true });
    const state = `${stats.size} ${stats.ctimeNs}`;
    if (state !== this.verified) {
      if (!stats.isFile() || stats.size < at.offset || (sameInode && identityOf(stats) !== at.identity))
        return undefined;
      if (at.headBytes > 0 && hashOf(await readAt(handle, 0, at.headBytes)) !== at.head) return undefined;
      if (at.tailBytes > 0 && hashOf(await readAt(handle, at.offset - at.tailBytes, at.tailBytes)) !== at.tail)
        return undefined;
    }
    [this.verified, this.modifiedMs, at.identity] = [state, Number(stats.mtimeMs), identityOf(stats)];
    return Number(stats.size);
  }
}
