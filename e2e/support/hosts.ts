import { type ChildProcess, execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { freePort } from "../../server/testing/ports.ts";
import type { Nanos } from "../../src-worker/model/time.ts";
import { findProgram, mustSkip } from "./programs.ts";

/** A private sshd on loopback, and journal files in a folder of the test's own. Neither touches the system's. */

const SSHD = findProgram("sshd");
const JOURNAL_REMOTE = findProgram("../lib/systemd/systemd-journal-remote");

export const mustSkipSsh = (): boolean => mustSkip("sshd", Boolean(SSHD && findProgram("ssh-keygen")));
export const mustSkipJournal = (): boolean =>
  mustSkip("journalctl and systemd-journal-remote", Boolean(JOURNAL_REMOTE && findProgram("journalctl")));

export interface KeyPair {
  path: string;
  privateKey: string;
  publicKey: string;
  /** By ssh-keygen's own account. */
  fingerprint: string;
}

export class Sshd {
  private readonly folder = mkdtempSync(join(tmpdir(), "logloupe-sshd-"));
  private keys = 0;
  private child: ChildProcess | undefined;
  readonly userKey = this.newKey();
  hostKeys = [this.newKey(), this.newKey("ecdsa")];
  authorized = [this.userKey];
  /** What it has logged since it last started. */
  log = "";

  private constructor(readonly port: number) {}

  static async start(): Promise<Sshd> {
    const sshd = new Sshd(await freePort());
    await sshd.restart();
    return sshd;
  }

  get connection(): { host: string; port: number; user: string; private_key: string; host_key: string } {
    const [host_key, private_key] = [this.hostKeys[0]!.fingerprint, this.userKey.privateKey];
    return { host: "127.0.0.1", port: this.port, user: userInfo().username, private_key, host_key };
  }

  newKey(type = "ed25519", passphrase = ""): KeyPair {
    const path = join(this.folder, `key-${this.keys++}`);
    execFileSync("ssh-keygen", ["-q", "-t", type, "-a", "1", "-N", passphrase, "-C", "test", "-f", path]);
    const fingerprint = execFileSync("ssh-keygen", ["-lf", `${path}.pub`], { encoding: "utf8" }).split(" ")[1]!;
    return {
      path,
      privateKey: readFileSync(path, "utf8"),
      publicKey: readFileSync(`${path}.pub`, "utf8"),
      fingerprint,
    };
  }

  /** With its present keys. The account gets SFTP alone, and no shell. */
  async restart(settings = ["Subsystem sftp internal-sftp", "ForceCommand internal-sftp -R"]): Promise<void> {
    await this.halt();
    const [config, authorized] = [join(this.folder, "sshd_config"), join(this.folder, "authorized_keys")];
    writeFileSync(authorized, this.authorized.map(({ publicKey }) => publicKey).join(""));
    const lines = [
      `ListenAddress 127.0.0.1:${this.port}`,
      ...this.hostKeys.map(({ path }) => `HostKey ${path}`),
      `AuthorizedKeysFile ${authorized}`,
      "AuthenticationMethods publickey",
      "PidFile none",
      "StrictModes no",
      "UsePAM no",
      "LogLevel VERBOSE",
      ...settings,
    ];
    writeFileSync(config, `${lines.join("\n")}\n`);
    // As root, it wants the empty folder that its service would have made.
    if (process.getuid?.() === 0) mkdirSync("/run/sshd", { recursive: true });
    const child = spawn(SSHD!, ["-D", "-e", "-f", config], { stdio: ["ignore", "ignore", "pipe"] });
    [this.child, this.log] = [child, ""];
    const kill = (): boolean => child.kill();
    process.once("exit", kill);
    child.once("exit", () => process.off("exit", kill));
    await new Promise<void>((resolve, reject) => {
      child.on("exit", () => reject(new Error(`sshd did not start: ${this.log}`)));
      child.stderr.on("data", (text) => {
        this.log += text;
        if (this.log.includes("Server listening")) resolve();
      });
    });
  }

  /** Connections that are open stay so. */
  async halt(): Promise<void> {
    if (this.child?.kill()) await once(this.child, "exit");
  }

  async stop(): Promise<void> {
    await this.halt();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

export const BOOT = "a".repeat(32);

export interface WrittenEntry {
  time?: Nanos;
  fields: Record<string, string | Buffer | string[]>;
}

function exported(name: string, value: string | Buffer): Buffer {
  const [bytes, length] = [Buffer.from(value), Buffer.alloc(8)];
  length.writeUInt32LE(bytes.length);
  const isText = typeof value === "string" && !value.includes("\n");
  return isText
    ? Buffer.from(`${name}=${value}\n`)
    : Buffer.concat([Buffer.from(`${name}\n`), length, bytes, Buffer.from("\n")]);
}

let monotonic = 0;

/** Has systemd-journal-remote append to a journal file in `directory`. */
export async function writeJournal(directory: string, entries: WrittenEntry[], file = "test"): Promise<void> {
  const records = entries.flatMap(({ time = BigInt(Date.now()) * 1_000_000n, fields }) => {
    const times = { __REALTIME_TIMESTAMP: String(time / 1000n), __MONOTONIC_TIMESTAMP: String(++monotonic) };
    const all = Object.entries<string | Buffer | string[]>({ ...times, _BOOT_ID: BOOT, _HOSTNAME: "web-1", ...fields });
    const parts = all.flatMap(([name, value]) =>
      (Array.isArray(value) ? value : [value]).map((each) => exported(name, each)),
    );
    return [...parts, Buffer.from("\n")];
  });
  mkdirSync(directory, { recursive: true });
  const input = join(directory, `${file}.export`);
  writeFileSync(input, Buffer.concat(records));
  await promisify(execFile)(JOURNAL_REMOTE!, [`--output=${join(directory, `${file}.journal`)}`, input]);
  rmSync(input);
}
