import { stat } from "node:fs/promises";
import { ENDED, type FeedRequest, unusedKey } from "../../../src-worker/model/feed.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { Backoff } from "../../../src-worker/model/waiting.ts";
import type { Reach } from "../backend.ts";
import { parseCursor } from "../lines/cursor.ts";
import type { Outlet } from "../lines/outlet.ts";
import { explainFileError } from "./access.ts";
import { exclusionOf, type FileMatch, identityOf } from "./matches.ts";
import { pipeCursor } from "./pipes.ts";
import { type FileSettings, settingsOf } from "./settings.ts";
import { AT_START, type FileCursor, type FileRules, fileCursor, isRotatedName, TrackedFile } from "./tracked-file.ts";

/** How long a file that was rotated away or deleted is still watched, for a writer that has not noticed. */
const LINGER_MS = 30_000;
const COMPRESSED = /\.(?:gz|bz2|xz|zst|zip)$/;

interface Member {
  file: TrackedFile;
  caughtUp: boolean;
  /** When it last grew or was seen under a name of the source. */
  aliveMs: number;
  failing?: { sinceMs: number; retryMs: number; backoff: Backoff };
}

/** The files that one feed is reading. */
export class FileSet {
  readonly settings: FileSettings;
  /** The rank of the next stream. */
  rank = 0;
  private readonly members = new Set<Member>();
  private readonly keys: Set<string>;
  /** The files that were read to their end or given up on, which a listing must not bring back. */
  private readonly finished = new Set<string>();
  private readonly rules: FileRules;
  private startedMs = Date.now();

  constructor(
    source: Source,
    reach: Reach,
    private readonly request: FeedRequest,
    private readonly out: Outlet,
  ) {
    this.settings = settingsOf(source);
    this.rules = { reach, fingerprintBytes: this.settings.fingerprintBytes, isExcluded: exclusionOf(source, reach) };
    this.keys = new Set(Object.keys(request.resume ?? {}));
  }

  /** Takes up the files of an earlier connection, wherever they have moved since. */
  async resume(matches: FileMatch[]): Promise<void> {
    for (const [key, text] of Object.entries(this.request.resume ?? {})) {
      if (text === ENDED) continue;
      const at = parseCursor(fileCursor.or(pipeCursor), text);
      if ("pipe" in at) continue;
      this.startedMs = Math.min(this.startedMs, at.startedMs);
      this.rank = Math.max(this.rank, at.rank + 1);
      const file = new TrackedFile(key, at, this.rules);
      file.path = matches.find((match) => match.identity === at.identity)?.path ?? at.path;
      const size = await file.find().catch(() => at.offset);
      await file.close();
      if (size !== undefined) {
        if (this.request.rewind) file.rewind();
        await this.add(file, size - at.offset);
        continue;
      }
      const message = `${at.path} was replaced or removed while the connection was down. Its last lines may be missing`;
      await this.out.report(key, message, "loss");
      await this.out.send({ type: "end", key });
    }
  }

  /** Announces the matches that are new. */
  async admit(matches: FileMatch[]): Promise<void> {
    const known = new Map([...this.members].map((member) => [member.file.at.identity, member]));
    for (const match of matches) {
      const member = known.get(match.identity);
      if (member) {
        member.file.path = match.path;
        member.aliveMs = Date.now();
      } else if (await this.isNew(match)) {
        const { path, identity } = match;
        const at: FileCursor = { ...AT_START, path, identity, rank: this.rank++, startedMs: this.startedMs };
        const file = new TrackedFile(unusedKey(path, this.keys), at, this.rules);
        file.modifiedMs = match.modifiedMs;
        await this.add(file, match.size);
      }
    }
  }

  /** Sends what each file has gained. True when a file has moved or gone, so that another may be in its place. */
  async poll(): Promise<boolean> {
    let changed = false;
    for (const [index, member] of [...this.members].entries()) {
      const { file, failing } = member;
      if (failing && Date.now() < failing.retryMs) continue;
      const { identity } = file.at;
      try {
        if (!(await this.read(member))) await this.end(member);
        member.failing = undefined;
      } catch (error) {
        this.out.signal.throwIfAborted();
        await this.fail(member, explainFileError(file.path, error));
      }
      if (index >= this.settings.openFiles) await file.close();
      changed ||= identity !== file.at.identity || !this.members.has(member);
    }
    return changed;
  }

  async close(): Promise<void> {
    await Promise.all([...this.members].map(({ file }) => file.close()));
  }

  private async isNew({ path, identity, createdMs }: FileMatch): Promise<boolean> {
    if (this.finished.has(identity) || (!this.request.follow && this.request.resume?.[path] === ENDED)) return false;
    // A copy or an archive that rotation made meanwhile holds lines that were sent already.
    if (createdMs !== 0 && createdMs <= this.startedMs) return true;
    for (const { file } of this.members) {
      if (!isRotatedName(file.at.path, path)) continue;
      if (COMPRESSED.test(path) ? createdMs !== 0 : await file.beginsLike(path)) return false;
    }
    return true;
  }

  private async add(file: TrackedFile, size: number): Promise<void> {
    const { key, modifiedMs } = file;
    const { path, rank } = file.at;
    this.keys.add(key);
    this.members.add({ file, caughtUp: false, aliveMs: Date.now() });
    const stream = { key, label: path, framing: "file", columns: { file: path }, rank, size, modifiedMs } as const;
    await this.out.send({ type: "stream", stream });
  }

  /** False when the file will give no more. */
  private async read(member: Member): Promise<boolean> {
    const { file } = member;
    let size = await file.find();
    if (size === undefined && !this.request.follow) throw new Error("it was replaced or removed while it was read");
    await this.out.report(file.key, null);
    while (size !== undefined && file.at.offset < size) {
      const sent = await file.sendPiece(size, this.out);
      if (sent) member.aliveMs = Date.now();
      // The consumer may have kept us waiting for long, and the file may have been truncated meanwhile.
      if (file.at.offset < size && (await file.find()) === undefined) {
        await this.out.report(file.key, `${file.path} was truncated before it had been read to its end`, "loss");
        size = undefined;
      }
      if (!sent) break;
    }
    if (size === undefined || !this.request.follow) return false;
    if (Date.now() - file.modifiedMs >= this.settings.forceFlushMs) await file.forceLineEnd(this.out);
    if (!member.caughtUp) await this.out.send({ type: "caught-up", key: file.key });
    member.caughtUp = true;
    if (Date.now() - member.aliveMs < LINGER_MS) return true;
    // A file that ordering_criteria no longer lists is kept, or it would be read anew on its return.
    const stats = await stat(file.at.path, { bigint: true }).catch(() => undefined);
    member.aliveMs = Date.now();
    return stats !== undefined && identityOf(stats) === file.at.identity;
  }

  private async fail(member: Member, message: string): Promise<void> {
    const { retry } = this.settings;
    await this.out.report(member.file.key, message);
    member.failing ??= { sinceMs: Date.now(), retryMs: 0, backoff: new Backoff(retry.firstMs, retry.longestMs) };
    member.failing.retryMs = Date.now() + member.failing.backoff.nextMs();
    if (this.request.follow && Date.now() - member.failing.sinceMs < retry.giveUpMs) return;
    this.finished.add(member.file.at.identity);
    await this.end(member);
  }

  private async end(member: Member): Promise<void> {
    this.members.delete(member);
    await member.file.close();
    await this.out.send({ type: "end", key: member.file.key });
  }
}
