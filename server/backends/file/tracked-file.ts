import * as z from "zod";
import { PIECE_BYTES } from "../../../src-worker/model/feed.ts";
import { NEWLINE } from "../lines/bytes.ts";
import { parseCursor } from "../lines/cursor.ts";
import type { Outlet } from "../lines/outlet.ts";
import { isPlainText } from "./access.ts";
import { Content } from "./content.ts";
import type { FileMatch } from "./matches.ts";
import { type FileRules, hashOf, searchRotated } from "./rotation.ts";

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
  /** Its time of change when it was last looked at. No copy of it is older. */
  modifiedMs: z.number().default(0),
  /** Up to this time, whatever stood under `path` has been seen. */
  seenMs: z.number().default(() => Date.now()),
  /** It was read to its end after it had lost its name, so nothing is lost when it goes. */
  settled: z.boolean().default(false),
  /** The marks of the files that were rotated from its name just before the source was first read. */
  elders: z.array(z.string()).optional(),
  /** Every file that the source had at the start has been announced. */
  allListed: z.boolean().default(true),
});
export type FileCursor = z.output<typeof fileCursor>;

export const AT_START = { offset: 0, head: "", headBytes: 0, tail: "", tailBytes: 0, lastLine: "whole" } as const;

/** Where a file is read from its start, while it is still known by its first bytes. */
const REWOUND = { offset: 0, tailBytes: 0, lastLine: "whole" } as const;

export const rewound = (cursor: string): string => JSON.stringify({ ...parseCursor(fileCursor, cursor), ...REWOUND });

type Likeness = "itself" | "copy" | "short copy";

/** One file's content, followed wherever rotation moves it. */
export class TrackedFile {
  /** Where it is now, as far as is known. */
  path: string;
  private content: Content | undefined;
  /** Size and time of change when it was last found to be the same file. */
  private verified = "";
  /** The bytes behind `at.head`, once they have been seen, by which a shorter copy is known. */
  private head: Buffer | undefined;
  /** It is an archive that was read to its end, or a copy that ends before what was read. */
  private exhausted = false;

  constructor(
    readonly key: string,
    readonly at: FileCursor,
    private readonly rules: FileRules,
  ) {
    this.path = at.path;
  }

  /** Its size now, which is infinite while an archive's is unknown, or undefined when it is nowhere to be found. */
  async find(): Promise<number | undefined> {
    if (this.exhausted) return this.at.offset;
    const size = this.content && (await this.sizeIfSame(this.content, "itself"));
    if (size !== undefined) return size;
    await this.close();
    const here = await this.adopt(this.path, "itself").catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "ENOENT") throw error;
      return undefined;
    });
    const isFound = (found: number | undefined): boolean => found !== undefined;
    return (
      here ?? searchRotated(this.at.path, this.at.modifiedMs, this.rules, (files) => this.findAmong(files), isFound)
    );
  }

  /** Whether `content` holds all that has been read. */
  async isHeldBy(content: Content): Promise<boolean> {
    return (await this.compare(content)) === "same";
  }

  /** A copy may end before what was read, since the writer goes on between the copying and the truncation. */
  async isCopiedIn(content: Content): Promise<boolean> {
    if (this.at.headBytes > 0) return (await this.compare(content)) !== "other";
    // Nothing has been read yet. If the file is deleted, what it holds is still at hand.
    if (!this.content) return false;
    const { handle } = this.content;
    return (await handle.stat()).size > 0 && (await handle.isDeleted()) && this.content.isStartOf(content);
  }

  /** Its first bytes as they are now, after `find`. */
  async readHead(): Promise<Buffer> {
    return (await this.content?.read(0, this.rules.fingerprintBytes)) ?? Buffer.alloc(0);
  }

  /** From now on, only a file that begins so is this one. */
  knowBy(head: Buffer): void {
    [this.head, this.at.head, this.at.headBytes] = [head, hashOf(head), head.length];
  }

  /** Sends the next piece below `size`, after `find`. False when there was none. */
  async sendPiece(size: number, out: Outlet): Promise<boolean> {
    const { at, content } = this;
    if (!content || at.offset >= size) return false;
    let bytes = await content.read(at.offset, Math.min(PIECE_BYTES, size - at.offset));
    if (bytes.length === 0) {
      this.exhausted = content.packed;
      return false;
    }
    // The file may have been truncated and filled again since `find`, and then these bytes are another's.
    if (!content.packed && (await this.compare(content)) !== "same") return false;
    const headBytes = Math.min(this.rules.fingerprintBytes, at.offset + bytes.length);
    // Not read again, since the file may be truncated at any moment.
    if (this.head && headBytes > at.headBytes)
      this.knowBy(Buffer.concat([this.head.subarray(0, at.offset), bytes], headBytes));
    at.tailBytes = Math.min(TAIL_BYTES, bytes.length);
    at.tail = hashOf(bytes.subarray(-at.tailBytes));
    const endSentAlready = at.lastLine === "forced" && bytes[0] === NEWLINE;
    at.offset += bytes.length;
    at.lastLine = bytes.at(-1) === NEWLINE ? "whole" : "open";
    at.settled = false;
    if (endSentAlready) bytes = bytes.subarray(1);
    await this.send(bytes, out);
    return true;
  }

  /** Tells the consumer of a change to the cursor that no bytes go with. */
  sendCursor(out: Outlet): Promise<void> {
    return this.send(Buffer.alloc(0), out);
  }

  /** Ends a last line that its writer has left open, so that it shows. */
  async forceLineEnd(out: Outlet): Promise<void> {
    if (this.at.lastLine !== "open" || !this.content) return;
    const plain = isPlainText(await this.content.read(0, 64));
    this.at.lastLine = plain ? "forced" : "whole";
    if (plain) await this.send(Buffer.of(NEWLINE), out);
  }

  rewind(): void {
    Object.assign(this.at, REWOUND);
    this.exhausted = false;
  }

  async close(): Promise<void> {
    const { content } = this;
    this.content = undefined;
    await content?.close();
  }

  private send(bytes: Buffer, out: Outlet): Promise<void> {
    return out.send({ type: "data", key: this.key, bytes, cursor: JSON.stringify(this.at) });
  }

  /** The file itself under another name; failing that, a copy of it. */
  private async findAmong(rotated: FileMatch[]): Promise<number | undefined> {
    await this.close();
    const kinds: Likeness[] = this.at.headBytes === 0 ? ["itself"] : ["itself", "copy", "short copy"];
    for (const kind of kinds) {
      // What is shorter under the file's own name is the file after its truncation.
      const own = kind === "short copy" ? [] : [this.at.path];
      const others = rotated.filter(({ identity }) => kind !== "itself" || identity === this.at.identity);
      // An older file may begin alike and be shorter too. The copy was made about when the last bytes were written.
      const distanceMs = ({ modifiedMs }: FileMatch): number => Math.abs(modifiedMs - this.at.modifiedMs);
      if (kind === "short copy") others.sort((a, b) => distanceMs(a) - distanceMs(b));
      for (const path of [...own, ...others.map((file) => file.path)]) {
        const size = await this.adopt(path, kind).catch(() => undefined);
        if (size !== undefined) return size;
      }
    }
    return undefined;
  }

  private async adopt(path: string, kind: Likeness): Promise<number | undefined> {
    const content = await Content.open(path, this.at.path, this.rules.disk);
    this.verified = "";
    const size = await this.sizeIfSame(content, kind).catch(() => undefined);
    if (size === undefined) await content.close();
    else [this.content, this.path] = [content, path];
    return size;
  }

  private async sizeIfSame(content: Content, kind: Likeness): Promise<number | undefined> {
    const { at } = this;
    const stats = await content.handle.stat();
    const state = content.packed ? "packed" : stats.version;
    if (state !== this.verified) {
      if (stats.type !== "file" || (kind === "itself" && stats.identity !== at.identity)) return undefined;
      // An archive may take the inode of a deleted file, and while nothing has been read only its time tells them apart.
      if (content.packed && at.headBytes === 0 && stats.modifiedMs !== at.modifiedMs) return undefined;
      if ((await this.compare(content)) !== (kind === "short copy" ? "short" : "same")) return undefined;
    }
    [this.verified, at.modifiedMs, at.identity] = [state, stats.modifiedMs, stats.identity];
    this.exhausted = kind === "short copy";
    if (this.exhausted) return at.offset;
    return content.packed ? Number.POSITIVE_INFINITY : stats.size;
  }

  /** How content compares with what has been read, by the first bytes and the last. */
  private async compare(content: Content): Promise<"same" | "short" | "other"> {
    const { head, headBytes, tail, tailBytes, offset } = this.at;
    const start = await content.read(0, headBytes);
    if (start.length < headBytes)
      return start.length > 0 && this.head?.subarray(0, start.length).equals(start) ? "short" : "other";
    if (headBytes > 0 && hashOf(start) !== head) return "other";
    this.head ??= start;
    if (tailBytes === 0) return "same";
    const end = await content.read(offset - tailBytes, tailBytes);
    if (end.length < tailBytes) return "short";
    return hashOf(end) === tail ? "same" : "other";
  }
}
