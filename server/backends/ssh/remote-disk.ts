import { posix } from "node:path";
import { callbackify } from "node:util";
import type { Stats } from "ssh2";
import type { FileSystemAdapter } from "tinyglobby";
import { UserError } from "../../../src-worker/model/errors.ts";
import { checkAllowed } from "../file/access.ts";
import type { Disk, FileStats, OpenFile } from "../file/disk.ts";
import { type Handle, Identities, Look } from "./identities.ts";
import type { Sftp } from "./sftp.ts";

/** Times come in whole seconds, so a smaller difference between the clocks cannot be seen. */
const LEAST_SKEW_MS = 2000;

function statsOf(stats: Stats, identity: string): FileStats {
  const type = stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other";
  // The end of its second, so that a file is never taken to be older than it is and passed over.
  return { type, identity, size: stats.size, modifiedMs: stats.mtime * 1000 + 999, createdMs: 0 };
}

/** SFTP has no call for the time, but Linux dates the entries of a process when they are first looked at. */
async function skewOf(sftp: Sftp): Promise<number> {
  const beforeMs = Date.now();
  const stats = await sftp.stat("/proc/self/stat").catch(() => undefined);
  if (!stats) return 0;
  const skewMs = stats.mtime * 1000 - Date.now();
  return Math.abs(skewMs) < LEAST_SKEW_MS + Date.now() - beforeMs ? 0 : skewMs;
}

/** The files of another machine, over one connection. */
export class RemoteDisk implements Disk {
  readonly keepsIdentities = false;
  readonly filesAtOnce = 16;
  private readonly identities: Identities;

  /** The search calls only these three, and asks of their answers only what type of file each is. */
  readonly walker = {
    realpath: callbackify((path: string) => this.sftp.realPath(path)),
    stat: callbackify((path: string) => this.sftp.stat(path)),
    readdir: callbackify(async (folder: string, _options: unknown) =>
      (await this.sftp.list(folder)).map(({ filename, attrs }) => Object.assign(attrs, { name: filename })),
    ),
  } as unknown as FileSystemAdapter;

  private constructor(
    private readonly sftp: Sftp,
    readonly allowedFolders: readonly string[] | undefined,
    private readonly home: string,
    private readonly skewMs: number,
  ) {
    this.identities = new Identities(sftp);
  }

  static async on(sftp: Sftp, allowedFolders: readonly string[] | undefined): Promise<RemoteDisk> {
    return new RemoteDisk(sftp, allowedFolders, ...(await Promise.all([sftp.realPath("."), skewOf(sftp)])));
  }

  nowMs(): number {
    return Date.now() + this.skewMs;
  }

  absolute(path: string): string {
    return posix.resolve(this.home, path.replace(/^~(?=\/|$)/, "."));
  }

  realPath(path: string): Promise<string> {
    return this.sftp.realPath(this.absolute(path));
  }

  async stat(path: string): Promise<FileStats> {
    const [place, stats] = await this.find(path);
    return statsOf(stats, stats.isFile() ? await this.identities.at(place, stats) : place);
  }

  async list(folder: string): Promise<{ name: string; isFolder: boolean }[]> {
    const entries = await this.sftp.list(this.absolute(folder));
    return entries.map(({ filename, attrs }) => ({ name: filename, isFolder: attrs.isDirectory() }));
  }

  async open(path: string): Promise<OpenFile> {
    const [place, stats] = await this.find(path);
    await checkAllowed(place, this, path);
    // Opening a pipe would hold the server, and every other file with it.
    if (!stats.isFile()) throw new UserError(`Cannot read ${path}: it is not a regular file`);
    const file = this.fileOf(await this.identities.open(place));
    try {
      // A link may have taken the file's place meanwhile.
      await checkAllowed(place, this, path);
      return file;
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  async isPipe(): Promise<boolean> {
    return false;
  }

  private async find(path: string): Promise<[place: string, stats: Stats]> {
    const [place, stats] = await Promise.allSettled([this.realPath(path), this.sftp.stat(this.absolute(path))]);
    if (place.status === "rejected") throw place.reason;
    if (stats.status === "fulfilled") return [place.value, stats.value];
    this.identities.vacate(place.value);
    throw stats.reason;
  }

  private fileOf(handle: Handle): OpenFile {
    const look = new Look();
    let version = 0;
    return {
      read: (offset, length) => this.sftp.readFile(handle.bytes, offset, length),
      stat: async () => {
        handle.stats = await this.sftp.statFile(handle.bytes);
        if (!look.isUnchanged(handle.stats)) version++;
        return { ...statsOf(handle.stats, handle.identity), version: String(version) };
      },
      isDeleted: async () => !(await this.identities.isInPlace(handle)),
      close: () => this.identities.close(handle),
    };
  }
}
