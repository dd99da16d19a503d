import { randomUUID } from "node:crypto";
import type { Stats } from "ssh2";
import type { Sftp } from "./sftp.ts";

/**
 * SFTP tells no inode, so files are told apart by the handles that are open: a name leads to the same file as a handle
 * if both show the same size, time and first bytes. A file that is not open is known by its name and its first
 * bytes. When that one is renamed it gets another identity, and its reader finds it again by its content.
 */

const HEAD_BYTES = 1024;
const COMPARISONS = 5;
/** Times are whole seconds, so a file that looks the same is unchanged only once it has looked so for longer. */
const STEADY_MS = 1100;
/** The names that are remembered, at most. One that is forgotten is looked at anew. */
const MOST_NAMES = 25_000;

export interface Handle {
  readonly bytes: Buffer;
  identity: string;
  /** The real path at which it was last found. Undefined once that holds another file, or none. */
  place: string | undefined;
  stats: Stats;
  /** Its first bytes when it was opened. */
  readonly head: Buffer;
}

/** What was last found at a real path. */
interface Name {
  identity: string;
  look: Look;
  head?: Buffer;
}

/** A file's size and time, and since when it has had them. */
export class Look {
  private state = "";
  private sinceMs = 0;
  private lastMs = 0;

  /** True if the file cannot have changed since the look before. */
  isUnchanged({ size, mtime }: Stats): boolean {
    const [state, nowMs] = [`${size} ${mtime}`, performance.now()];
    const wasSteady = state === this.state && this.lastMs - this.sinceMs > STEADY_MS;
    if (state !== this.state) [this.state, this.sinceMs] = [state, nowMs];
    this.lastMs = nowMs;
    return wasSteady;
  }
}

const isWithin = (before: Stats, stats: Stats, after: Stats): boolean =>
  before.size <= stats.size && stats.size <= after.size && before.mtime <= stats.mtime && stats.mtime <= after.mtime;

export class Identities {
  private readonly handles = new Set<Handle>();
  private readonly names = new Map<string, Name>();

  constructor(private readonly sftp: Sftp) {}

  /** Of the file at the real path `place`, which has just shown `stats`. */
  async at(place: string, stats: Stats): Promise<string> {
    const name = this.nameOf(place);
    if (name.look.isUnchanged(stats) || this.handles.size === 0) return name.identity;
    const handle = await this.openAt(place).catch(() => undefined);
    if (!handle) return name.identity;
    try {
      return await this.identify(handle, place);
    } finally {
      void this.sftp.closeFile(handle.bytes);
    }
  }

  async open(place: string): Promise<Handle> {
    const handle = await this.openAt(place);
    try {
      handle.identity = await this.identify(handle, place);
    } catch (error) {
      await this.close(handle);
      throw error;
    }
    this.handles.add(handle);
    return handle;
  }

  close(handle: Handle): Promise<void> {
    this.handles.delete(handle);
    return this.sftp.closeFile(handle.bytes);
  }

  /** Notes that there is no file at `place`. */
  vacate(place: string): void {
    for (const handle of this.handles) if (handle.place === place) handle.place = undefined;
    const name = this.names.get(place);
    if (name) name.look = new Look();
  }

  private nameOf(place: string): Name {
    const name = this.names.get(place) ?? { identity: place, look: new Look() };
    this.names.delete(place);
    this.names.set(place, name);
    if (this.names.size > MOST_NAMES) this.names.delete(this.names.keys().next().value ?? "");
    return name;
  }

  private async openAt(place: string): Promise<Handle> {
    const bytes = await this.sftp.openFile(place);
    try {
      const [stats, head] = await Promise.all([this.sftp.statFile(bytes), this.sftp.readFile(bytes, 0, HEAD_BYTES)]);
      return { bytes, identity: "", place, stats, head };
    } catch (error) {
      await this.sftp.closeFile(bytes);
      throw error;
    }
  }

  private async identify(found: Handle, place: string): Promise<string> {
    const name = this.nameOf(place);
    const beginsAlike = name.head?.equals(found.head.subarray(0, name.head.length)) ?? true;
    name.head = found.head;
    const holder = [...this.handles].find((handle) => handle.place === place);
    if (holder && (await this.isSame(holder, found))) return holder.identity;
    for (const handle of this.handles) if (handle.identity === holder?.identity) handle.place = undefined;

    const moved = await this.findMoved(found);
    const wasOpen = holder !== undefined || [...this.handles].some(({ identity }) => identity === name.identity);
    name.identity = moved?.identity ?? (wasOpen || !beginsAlike ? randomUUID() : name.identity);
    if (!moved) return name.identity;
    for (const handle of this.handles) if (handle.identity === moved.identity) handle.place = place;
    // The name that it had must not pass its identity on to the next file there.
    for (const other of this.names.values()) {
      if (other !== name && other.identity === moved.identity)
        [other.identity, other.look] = [randomUUID(), new Look()];
    }
    return moved.identity;
  }

  /** The open file that has been renamed to where `found` is. One that is still in its place is a twin at most. */
  private async findMoved(found: Handle): Promise<Handle | undefined> {
    const { size, mtime } = found.stats;
    const older = [...this.handles].filter(({ stats }) => stats.size <= size && stats.mtime <= mtime);
    const now = await Promise.all(older.map(({ bytes }) => this.sftp.statFile(bytes).catch(() => undefined)));
    for (const [index, handle] of older.entries()) {
      const stats = now[index];
      if (!stats || stats.size < size || stats.mtime < mtime) continue;
      if ((await this.isSame(handle, found)) && !(await this.isInPlace(handle)) && this.handles.has(handle))
        return handle;
    }
    return undefined;
  }

  async isInPlace(handle: Handle): Promise<boolean> {
    const there = handle.place === undefined ? undefined : await this.openAt(handle.place).catch(() => undefined);
    return there !== undefined && this.isSame(handle, there).finally(() => this.sftp.closeFile(there.bytes));
  }

  /** The file may be written meanwhile, so the second is looked at between two looks at the first. */
  private async isSame(first: Handle, second: Handle): Promise<boolean> {
    const { sftp } = this;
    for (let attempt = 1; this.handles.has(first); attempt++) {
      const answers = await Promise.all([
        sftp.statFile(first.bytes),
        sftp.readFile(first.bytes, 0, HEAD_BYTES),
        sftp.readFile(second.bytes, 0, HEAD_BYTES),
        sftp.statFile(second.bytes),
        sftp.statFile(first.bytes),
      ]);
      const [before, head, otherHead, stats, after] = answers;
      const isSame = isWithin(before, stats, after) && head.equals(otherHead.subarray(0, head.length));
      // Only a truncation, which shows as a change, can make one file differ from itself.
      if (isSame || (before.size === after.size && before.mtime === after.mtime) || attempt === COMPARISONS)
        return isSame;
    }
    return false;
  }
}
