import { spawn } from "node:child_process";
import { join } from "node:path";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import type { Reach } from "../backend.ts";
import { lineSplitter } from "../containers/line-splitter.ts";
import { checkAllowed, explainFileError } from "../file/access.ts";
import { localDisk } from "../file/local-disk.ts";
import { gather } from "../lines/gather.ts";
import { UpstreamError } from "../lines/line-kind.ts";

const MOST_WARNING_CHARACTERS = 2000;
/** journalctl also reads the folders that are named by a machine's id, perhaps with a namespace. */
const MACHINE_FOLDER = /^[\da-f-]{32,36}(?:\..+)?$/i;
const JOURNAL_FILE = /\.journal~?$/;

/** journalctl follows links, so each file that it would open must be within reach. */
async function checkedFolder(directory: string, reach: Reach): Promise<string> {
  const disk = localDisk(reach);
  const folder = disk.absolute(directory);
  await checkAllowed(folder, disk, directory);
  const entries = await disk.list(folder).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ENOENT" && error.code !== "ENOTDIR") throw new UserError(explainFileError(directory, error));
    throw new UserError(`Cannot read ${directory}: there is no such folder`);
  });
  const paths = entries.map(({ name }) => join(folder, name));
  for (const { name } of entries.filter((entry) => MACHINE_FOLDER.test(entry.name))) {
    const inner = await disk.list(join(folder, name)).catch(() => []);
    paths.push(...inner.map((entry) => join(folder, name, entry.name)));
  }
  for (const path of paths.filter((each) => JOURNAL_FILE.test(each))) await checkAllowed(path, disk);
  return folder;
}

/** One journal, read by the system's `journalctl`. No shell is involved, and each value is part of one argument. */
export class Journalctl {
  /** What it has said on standard error, such as that a file is damaged or that some entries are hidden. */
  readonly warnings = new Set<string>();

  private constructor(
    private readonly place: string[],
    /** What messages call the journal. */
    readonly label: string,
  ) {}

  static async of({ directory }: Source, reach: Reach): Promise<Journalctl> {
    if (directory) return new Journalctl([`--directory=${await checkedFolder(directory, reach)}`], directory);
    if (reach.trusted || reach.allowsJournal) return new Journalctl([], "the system's journal");
    throw new UpstreamError(
      "The operator has not allowed the system's journal",
      "Start the gateway with --allow-journal, or name a directory within an allowed folder",
    );
  }

  /** In a folder, it would follow the latest boot alone. The system's journal, if merged, would take in other machines'. */
  get following(): string[] {
    return ["--follow", "--no-tail", ...(this.place.length > 0 ? ["--merge"] : [])];
  }

  /** Whether a folder holds the entries of several machines. */
  async isShared(signal: AbortSignal): Promise<boolean> {
    return this.place.length > 0 && (await this.valuesOf("_HOSTNAME", signal)).length > 1;
  }

  /** The lines that it prints, many at a time. It waits while they are not taken, and ends when they are left. */
  async *lines(options: string[], signal: AbortSignal): AsyncGenerator<string[]> {
    signal.throwIfAborted();
    // The gateway's own environment holds secrets, and may ask for colours.
    const env = { PATH: process.env.PATH, LC_ALL: "C.UTF-8", TZ: "UTC" };
    const child = spawn("journalctl", ["--no-pager", ...this.place, ...options], { env, stdio: "pipe" });
    let said = "";
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      said = (said + text).slice(0, MOST_WARNING_CHARACTERS);
    });
    const ended = new Promise<Error | number | string | null>((resolve) => {
      child.on("error", resolve).on("close", (status, killer) => resolve(status ?? killer));
    });
    const lines: string[] = [];
    const splitter = lineSplitter((bytes, start, end) => lines.push(bytes.toString("utf8", start, end)));
    const words = (): string =>
      said
        .replace(/\s+Pass -q to turn off this notice\./, "")
        .replace(/\s+/g, " ")
        .trim();
    try {
      for await (const piece of gather(child.stdout, signal)) {
        splitter.push(piece);
        if (lines.length > 0) yield lines.splice(0);
      }
      const outcome = await ended;
      if (outcome instanceof Error) {
        const hint = "It comes with systemd, and must be on the PATH of the gateway's machine or container";
        throw new UpstreamError(`Cannot run journalctl: ${outcome.message}`, hint);
      }
      if (outcome === 0 && !said.startsWith("No journal files were")) return;
      const hint = /permission/i.test(said)
        ? "Add the user that runs Logloupe to the group systemd-journal"
        : undefined;
      const reason = words().replace(/\.$/, "") || `journalctl ended with ${outcome}`;
      said = "";
      throw new UpstreamError(`Cannot read ${this.label}: ${reason}`, hint);
    } finally {
      child.kill();
      if (words() !== "") this.warnings.add(words());
    }
  }

  async allLines(options: string[], signal: AbortSignal): Promise<string[]> {
    const pieces: string[][] = [];
    for await (const lines of this.lines(options, signal)) pieces.push(lines);
    return pieces.flat();
  }

  /** Every value that a field has in the journal, from its index. */
  valuesOf(field: string, signal: AbortSignal): Promise<string[]> {
    return this.allLines([`--field=${field}`], signal);
  }

  /** Newest first. The text is read, since JSON came only with systemd 251. */
  async boots(signal: AbortSignal): Promise<{ id: string; offset?: string; span?: string }[]> {
    const listed = (await this.allLines(["--list-boots"], signal).catch(() => [])).flatMap((line) => {
      const [, offset, id] = /^\s*(-?\d+) ([\da-f]{32}) /.exec(line) ?? [];
      const times = line.match(/\d{4}-\d\d-\d\d \d\d:\d\d/g) ?? [];
      return id ? [{ id, offset, span: `${times.join(" to ")} UTC` }] : [];
    });
    // That list passes over boots of several machines that overlap.
    const others = (await this.valuesOf("_BOOT_ID", signal)).filter((id) => !listed.some((boot) => boot.id === id));
    return [...listed.reverse(), ...others.map((id) => ({ id }))];
  }
}
