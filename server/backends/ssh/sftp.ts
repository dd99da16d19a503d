import type { Client, FileEntryWithStats, SFTPWrapper, Stats } from "ssh2";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { UpstreamError } from "../lines/line-kind.ts";

/** Every server answers a read of this size whole, unless the file ends. */
const READ_BYTES = 32_768;
const SILENCE_MS = 60_000;
/** Node's names for the protocol's status codes. */
const CODES: Readonly<Record<number, string>> = { 2: "ENOENT", 3: "EACCES" };

type Done<T> = (error?: Error | null, value?: T) => void;

/** The calls of SFTP that only read. The server answers them in the order in which they were made. */
export class Sftp {
  private readonly loss = new AbortController();
  /** Aborts before any call fails for want of the connection, so that such a failure is never taken for a file's. */
  readonly lost: AbortSignal = this.loss.signal;
  private readonly waiting = new Set<(reason: unknown) => void>();
  /** The connection may be alive while the server hangs on a file system. */
  private readonly watchdog = setTimeout(() => this.checkSilence(), SILENCE_MS).unref();
  private channel!: SFTPWrapper;

  private constructor(
    private readonly client: Client,
    private readonly host: string,
  ) {
    client.prependListener("error", (error: Error) => this.lose(error.message));
    client.prependListener("close", () => this.lose("it closed the connection"));
  }

  /** Takes over `client`, and closes it when `signal` aborts. */
  static async open(client: Client, host: string, signal: AbortSignal): Promise<Sftp> {
    const sftp = new Sftp(client, host);
    signal.addEventListener("abort", () => sftp.close(signal.reason), { signal: sftp.lost });
    if (signal.aborted) sftp.close(signal.reason);
    const refusal = (error: Error): void => {
      const hint = "Its sshd needs the sftp subsystem, and the account's shell must print nothing when it starts";
      sftp.close(new UpstreamError(`${host} did not start SFTP: ${messageOf(error)}`, hint));
    };
    sftp.channel = await sftp.call<SFTPWrapper>((done) =>
      client.sftp((error, channel) => (error ? refusal(error) : done(null, channel))),
    );
    sftp.channel.on("error", (error: Error) => sftp.lose(error.message));
    sftp.channel.on("close", () => sftp.lose("it ended the session"));
    return sftp;
  }

  realPath(path: string): Promise<string> {
    return this.call((done) => this.channel.realpath(path, done));
  }

  stat(path: string): Promise<Stats> {
    return this.call((done) => this.channel.stat(path, done));
  }

  list(folder: string): Promise<FileEntryWithStats[]> {
    return this.call((done) => this.channel.readdir(folder, done));
  }

  openFile(path: string): Promise<Buffer> {
    return this.call((done) => this.channel.open(path, "r", done));
  }

  statFile(handle: Buffer): Promise<Stats> {
    return this.call((done) => this.channel.fstat(handle, done));
  }

  /** Asks for all the parts at once, so that the whole takes one round trip. */
  async readFile(handle: Buffer, offset: number, length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafeSlow(length);
    const parts = Array.from({ length: Math.ceil(length / READ_BYTES) }, (_, index) => {
      const start = index * READ_BYTES;
      const size = Math.min(READ_BYTES, length - start);
      return this.call<number>((done) => this.channel.read(handle, bytes, start, size, offset + start, done));
    });
    const sizes = await Promise.all(parts);
    const last = sizes.findIndex((size) => size < READ_BYTES);
    return last < 0 ? bytes : bytes.subarray(0, last * READ_BYTES + (sizes[last] ?? 0));
  }

  async closeFile(handle: Buffer): Promise<void> {
    await this.call((done) => this.channel.close(handle, done)).catch(() => undefined);
  }

  close(reason?: unknown): void {
    this.loss.abort(reason);
    clearTimeout(this.watchdog);
    for (const reject of this.waiting) reject(this.lost.reason);
    this.waiting.clear();
    this.client.end().destroy();
  }

  private lose(why: string): void {
    if (!this.lost.aborted) this.close(new UpstreamError(`The connection to ${this.host} was lost: ${why}`));
  }

  private checkSilence(): void {
    if (this.waiting.size > 0) this.lose(`it did not answer for ${SILENCE_MS / 1000} seconds`);
  }

  private call<T>(start: (done: Done<T>) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      this.lost.throwIfAborted();
      if (this.waiting.size === 0) this.watchdog.refresh();
      this.waiting.add(reject);
      start((error, value) => {
        const status = (error as { code?: unknown } | undefined)?.code;
        if (error && typeof status !== "number") return this.lose(error.message);
        if (!this.waiting.delete(reject)) return;
        this.watchdog.refresh();
        if (error) reject(Object.assign(error, { code: CODES[Number(status)] ?? "EIO" }));
        else resolve(value as T);
      });
    });
  }
}
