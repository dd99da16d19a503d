import { dirname } from "node:path";
import { ENDED, type FeedRequest, unusedKey } from "../../../src-worker/model/feed.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { Backoff } from "../../../src-worker/model/waiting.ts";
import { createLimiter } from "../containers/limiter.ts";
import { parseCursor } from "../lines/cursor.ts";
import type { Outlet } from "../lines/outlet.ts";
import { explainFileError } from "./access.ts";
import { COMPRESSED, testContent } from "./content.ts";
import type { Disk } from "./disk.ts";
import { exclusionOf, type FileMatch } from "./matches.ts";
import { pipeCursor } from "./pipes.ts";
import {
  eldersOf,
  type FileRules,
  familyOf,
  isArchiveAmong,
  isCopyInProgress,
  isRotatedName,
  passageThrough,
} from "./rotation.ts";
import { type FileSettings, settingsOf } from "./settings.ts";
import { AT_START, type FileCursor, fileCursor, TrackedFile } from "./tracked-file.ts";

/** How long a file that was rotated away or deleted is still watched, for a writer that has not noticed. */
const LINGER_MS = 30_000;
/** How far a file system's clock may lag behind ours. */
const CLOCK_LAG_MS = 2000;

interface Member {
  file: TrackedFile;
  caughtUp: boolean;
  /** When it last grew or was seen under a name of the source. */
  aliveMs: number;
  /** Whether it is, for all we know, the file that is being written under its first name. */
  holdsName: boolean;
  /** Its size and time of change at the last look. Before any of it is read, only these hint at a rotation. */
  looked: string;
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
  /** The names whose rotated files were looked through since the last poll began. */
  private readonly rotating = new Set<string>();
  private readonly named: Set<string>;
  private readonly rules: FileRules;
  /** By the disk's clock, like `polledMs`. */
  private startedMs: number;
  /** When the last poll began. */
  private polledMs: number;
  /** Whether the files that the source had at the start have been announced, on this connection or an earlier one. */
  private allListed = false;

  constructor(
    source: Source,
    private readonly disk: Disk,
    private readonly request: FeedRequest,
    private readonly out: Outlet,
  ) {
    this.settings = settingsOf(source);
    this.startedMs = this.polledMs = disk.nowMs();
    this.rules = { disk, fingerprintBytes: this.settings.fingerprintBytes, isExcluded: exclusionOf(source, disk) };
    this.named = new Set(source.include);
    this.keys = new Set(Object.keys(request.resume ?? {}));
  }

  /** Takes up the files of an earlier connection, wherever they have moved since. */
  async resume(matches: FileMatch[]): Promise<void> {
    const lost: TrackedFile[] = [];
    const cursors = Object.entries(this.request.resume ?? {}).flatMap(([key, text]) => {
      const at = text === ENDED ? undefined : parseCursor(fileCursor.or(pipeCursor), text);
      return !at || "pipe" in at ? [] : [{ key, at }];
    });
    const newest = new Map(cursors.toSorted((a, b) => a.at.rank - b.at.rank).map(({ at }) => [at.path, at]));
    for (const { key, at } of cursors) {
      this.allListed ||= at.allListed && this.request.follow;
      this.startedMs = Math.min(this.startedMs, at.startedMs);
      this.rank = Math.max(this.rank, at.rank + 1);
      const file = new TrackedFile(key, at, this.rules);
      if (!this.disk.keepsIdentities) at.identity = await this.guessIdentity(file, matches, newest.get(at.path) === at);
      const match = matches.find(({ identity }) => identity === at.identity);
      file.path = match?.path ?? at.path;
      const looked = `${at.offset} ${at.modifiedMs}`;
      const size = await file.find().catch(() => at.offset);
      await file.close();
      if (size === undefined) lost.push(file);
      else await this.add(file, size - at.offset, !at.settled, looked, match?.isFromFolder);
      if (this.request.rewind) file.rewind();
    }
    for (const file of lost) {
      await this.giveUp(file, "was replaced or removed while the connection was down");
      await this.out.send({ type: "end", key: file.key });
    }
  }

  /** Announces the matches that are new, after any files that held their names in between. */
  async admit(matches: FileMatch[]): Promise<void> {
    const paths = new Set(matches.map(({ path }) => path));
    const names = new Set([...this.members].map(({ file }) => file.at.path));
    const known = new Map([...this.members].map((member) => [member.file.at.identity, member]));
    for (const match of matches) {
      const member = known.get(match.identity);
      if (member) {
        member.file.path = match.path;
        member.aliveMs = Date.now();
        continue;
      }
      const isArchive = isArchiveAmong(paths, match.path);
      if (names.has(match.path) && !isArchive) await this.admitMissed(match.path);
      // It has been rotated itself meanwhile, and is or will be found among the rotated files.
      if (this.rotating.has(match.path) && (await this.identityAt(match.path)) !== match.identity) continue;
      if (await this.isNew(match)) await this.start(match.path, match, this.polledMs, !isArchive);
    }
  }

  /** Like `admit` for a later listing, which also tells which files have lost their names. */
  async refresh(matches: FileMatch[]): Promise<void> {
    const listed = new Map(matches.map(({ path, identity }) => [path, identity]));
    const inPlace: FileCursor[] = [];
    for (const member of [...this.members].filter(({ holdsName, failing }) => holdsName && !failing)) {
      const { at } = member.file;
      member.holdsName = (listed.get(at.path) ?? (await this.identityAt(at.path))) === at.identity;
      if (member.holdsName) inPlace.push(at);
      else await this.admitMissed(at.path);
    }
    await this.admit(matches);
    for (const at of inPlace) at.seenMs = this.polledMs;
    this.allListed = true;
    for (const { file } of this.members) file.at.allListed = true;
  }

  /** Sends what each file has gained. True when a file has moved or gone, so that another may be in its place. */
  async poll(): Promise<boolean> {
    this.polledMs = this.disk.nowMs();
    this.rotating.clear();
    const { filesAtOnce = 1 } = this.disk;
    const limit = createLimiter(filesAtOnce);
    /** Files that rotation may have made of one another take turns. */
    const turns = new Map<string, Promise<boolean>>();
    const takesTurns = this.request.follow && filesAtOnce > 1;
    const polls = [...this.members].map((member, index) => {
      const family = familyOf(member.file.at.path);
      const run = (): Promise<boolean> => limit(() => this.pollMember(member, index < this.settings.openFiles));
      const turn = turns.get(family)?.then(run) ?? run();
      if (takesTurns) turns.set(family, turn);
      return turn;
    });
    return (await Promise.all(polls)).includes(true);
  }

  async close(): Promise<void> {
    await Promise.all([...this.members].map(({ file }) => file.close()));
  }

  private async pollMember(member: Member, staysOpen: boolean): Promise<boolean> {
    this.out.signal.throwIfAborted();
    const { file, failing } = member;
    if (failing && Date.now() < failing.retryMs) return false;
    const { identity } = file.at;
    try {
      if (!(await this.read(member))) await this.end(member);
      member.failing = undefined;
    } catch (error) {
      this.out.signal.throwIfAborted();
      await this.fail(member, explainFileError(file.path, error));
    }
    if (!staysOpen) await file.close();
    return identity !== file.at.identity || !this.members.has(member);
  }

  private async identityAt(path: string): Promise<string | undefined> {
    return (await this.disk.stat(path).catch(() => undefined))?.identity;
  }

  /** A file that has not changed is known under any name. Else the newest of a name may still hold it. */
  private async guessIdentity(file: TrackedFile, matches: FileMatch[], isNewest: boolean): Promise<string> {
    const { at } = file;
    const unchanged = at.headBytes === 0 ? [] : matches.filter(({ modifiedMs }) => modifiedMs === at.modifiedMs);
    const isElsewhere = ({ path }: FileMatch): number => Number(path !== at.path);
    for (const { path, identity } of unchanged.sort((a, b) => isElsewhere(a) - isElsewhere(b))) {
      if (await testContent(path, at.path, this.disk, (content) => file.isHeldBy(content))) return identity;
    }
    return (isNewest && (await this.identityAt(at.path))) || "";
  }

  /** The files that were first read under this name. */
  private generationsOf(path: string): TrackedFile[] {
    return [...this.members].map(({ file }) => file).filter(({ at }) => at.path === path);
  }

  /** Up to when all that stood under a name is accounted for, by the file system's clock. */
  private accountedMs(generations: TrackedFile[]): number {
    return Math.max(this.startedMs, ...generations.map(({ at }) => at.seenMs - CLOCK_LAG_MS));
  }

  private isTaken({ identity }: FileMatch): boolean {
    return this.finished.has(identity) || [...this.members].some(({ file }) => file.at.identity === identity);
  }

  /** Starts on the files that came and went under a name between two looks at it. False if there were none. */
  private async admitMissed(path: string, lost: TrackedFile[] = []): Promise<boolean> {
    if (!this.request.follow) return false;
    this.rotating.add(path);
    const generations = [...this.generationsOf(path), ...lost];
    // The others' cursors account for a file that was announced, even if it went before any of it was read.
    const unread = lost.filter(({ at }) => at.headBytes === 0 && !at.settled);
    const sinceMs = this.accountedMs(unread.length > 0 ? unread : generations);
    const { missed, happened } = await passageThrough(path, sinceMs, generations, this.rules);
    for (const file of missed) if (!this.isTaken(file)) await this.start(path, file, sinceMs, false);
    return happened;
  }

  private async isNew(match: FileMatch): Promise<boolean> {
    const { path, identity, createdMs, modifiedMs } = match;
    if (this.finished.has(identity) || (!this.request.follow && this.request.resume?.[path] === ENDED)) return false;
    // Where files have no time of birth, the first listing says which were there at the start.
    const mayBeOld = createdMs === 0 && !this.allListed;
    if (createdMs === 0 ? mayBeOld && !this.request.resume : createdMs <= this.startedMs) return true;
    if (this.isTaken(match)) return false;
    // A copy or an archive that rotation made meanwhile holds lines that were sent already.
    const { disk } = this;
    for (const { file, holdsName } of this.members) {
      const original = file.at.path;
      if (!isRotatedName(original, path) || ![dirname(path), dirname(dirname(path))].includes(dirname(original)))
        continue;
      if (!mayBeOld && (COMPRESSED.test(path) || modifiedMs < this.accountedMs([file]))) return false;
      // A rotation since the last poll is left to `admitMissed`, which puts the files in their order.
      if (holdsName && !(await this.isInPlace(file))) return false;
      if (await testContent(path, original, disk, (content) => file.isCopiedIn(content))) return false;
      if (!mayBeOld && (await isCopyInProgress(path, original, disk))) return false;
    }
    return true;
  }

  private async isInPlace(file: TrackedFile): Promise<boolean> {
    // A file that cannot be read must not hold others back.
    const size = await file.find().catch(() => 0);
    return size !== undefined && (await this.identityAt(file.at.path)) === file.at.identity;
  }

  /** Reads `match` from its start, under the name `path`. */
  private async start(
    path: string,
    match: FileMatch & { head?: Buffer },
    seenMs: number,
    holdsName: boolean,
  ): Promise<void> {
    const { identity, modifiedMs, size } = match;
    const times = { startedMs: this.startedMs, modifiedMs, seenMs, allListed: this.allListed };
    const at: FileCursor = { ...AT_START, ...times, path, identity, rank: this.rank++, settled: false };
    if (holdsName && this.request.follow && !this.allListed)
      at.elders = await eldersOf(match, this.startedMs, this.rules);
    const file = new TrackedFile(unusedKey(path, this.keys), at, this.rules);
    file.path = match.path;
    // Where files rotate, this one may be compressed before its turn comes. Open, it is still known, and keeps its inode.
    if (match.head) file.knowBy(match.head);
    if (this.rotating.has(path)) await file.find().catch(() => undefined);
    await this.add(file, size, holdsName, `${size} ${modifiedMs}`, match.isFromFolder);
    // A file of which nothing comes before the connection drops needs a place to go on from too.
    if (this.request.follow) await file.sendCursor(this.out);
  }

  private async add(
    file: TrackedFile,
    bytesToCome: number,
    holdsName: boolean,
    looked: string,
    isFromFolder?: boolean,
  ): Promise<void> {
    const { key } = file;
    const { path, rank, modifiedMs } = file.at;
    this.keys.add(key);
    this.members.add({ file, caughtUp: false, aliveMs: Date.now(), holdsName, looked });
    const size = Number.isFinite(bytesToCome) ? bytesToCome : undefined;
    const stream = { key, label: path, framing: "file", columns: { file: path }, rank, size, modifiedMs } as const;
    await this.out.send({ type: "stream", stream: { ...stream, isFromFolder } });
  }

  /** Reads what followed a file that cannot be found, and says so unless nothing can have been lost with it. */
  private async giveUp(file: TrackedFile, fate: string): Promise<void> {
    const { path, settled, headBytes } = file.at;
    // Its inode may be another file's by now.
    file.at.identity = "";
    // Whatever an empty file came to hold is in the first of those that followed.
    if (((await this.admitMissed(path, [file])) && headBytes === 0) || settled) return;
    const message = `${path} ${fate}, and no readable copy of it was found. Its last lines may be missing`;
    await this.out.report(file.key, message, "loss");
  }

  /** Whether a file of which nothing is known was filled, copied and truncated since the last look. */
  private async wasEmptiedUnseen(member: Member): Promise<boolean> {
    const { file, holdsName, looked } = member;
    if (!this.request.follow || !holdsName || file.at.headBytes > 0) return false;
    const size = await file.find();
    member.looked = `${size} ${file.at.modifiedMs}`;
    if (size === undefined || member.looked === looked) return false;
    const [before, head] = [this.members.size, await file.readHead()];
    await this.admitMissed(file.at.path);
    if (this.members.size > before && (await this.isInPlace(file))) return true;
    // A truncation while the copies were looked through shows as other first bytes.
    file.knowBy(head);
    return false;
  }

  /** False when the file will give no more. */
  private async read(member: Member): Promise<boolean> {
    const { file } = member;
    const { at } = file;
    // It is announced anew, so that its rows rank after those of the copies.
    if (await this.wasEmptiedUnseen(member)) return false;
    let size = await file.find();
    if (size === undefined && !this.request.follow) throw new Error("it was replaced or removed while it was read");
    await this.out.report(file.key, null);
    if (size === undefined) {
      await this.giveUp(file, "was truncated or removed");
      return false;
    }
    while (at.offset < size) {
      const { identity } = at;
      const sent = await file.sendPiece(size, this.out);
      if (sent) member.aliveMs = Date.now();
      // The consumer may have kept us waiting for long, and the file may have been truncated meanwhile.
      const sizeNow = at.offset < size ? await file.find() : size;
      if (sizeNow === undefined) {
        await this.giveUp(file, "was truncated before it had been read to its end");
        return false;
      }
      if (!sent && identity === at.identity) break;
      size = Math.min(size, sizeNow);
    }
    if (!this.request.follow) return false;
    if (this.disk.nowMs() - at.modifiedMs >= this.settings.forceFlushMs) await file.forceLineEnd(this.out);
    if (!member.holdsName && !at.settled) {
      at.settled = true;
      await file.sendCursor(this.out);
    }
    if (!member.caughtUp) await this.out.send({ type: "caught-up", key: file.key });
    member.caughtUp = true;
    if (Date.now() - member.aliveMs < LINGER_MS) return true;
    member.aliveMs = Date.now();
    const holder = await this.identityAt(at.path);
    // A file that ordering_criteria no longer lists is kept, or it would be read anew on its return.
    if (holder !== undefined) return holder === at.identity;
    // While a named file waits for its writer to make it anew, the last one's cursor marks where to go on from.
    await file.close();
    return this.named.has(at.path) && this.generationsOf(at.path).length === 1;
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
    // A later connection will not know this file, so the others' cursors must say that its time is accounted for.
    for (const file of this.request.follow ? this.generationsOf(member.file.at.path) : [])
      await file.sendCursor(this.out);
    await this.out.send({ type: "end", key: member.file.key });
  }
}
