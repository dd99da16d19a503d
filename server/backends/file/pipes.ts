import { constants, createReadStream, open } from "node:fs";
import { stat } from "node:fs/promises";
import { Socket } from "node:net";
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import * as z from "zod";
import { UserError } from "../../../src-worker/model/errors.ts";
import { ENDED, type FeedRequest, unusedKey } from "../../../src-worker/model/feed.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { Doorbell } from "../../../src-worker/model/waiting.ts";
import { countLines, NEWLINE } from "../lines/bytes.ts";
import { parseCursor } from "../lines/cursor.ts";
import { gather } from "../lines/gather.ts";
import type { Outlet } from "../lines/outlet.ts";
import { explainFileError } from "./access.ts";
import { PipeBuffer } from "./pipe-buffer.ts";

const RETAINED_BYTES = 256 * 2 ** 20;
/** A load that does not follow ends once an open pipe has been quiet for this long. */
const QUIET_MS = 1500;

export const pipeCursor = z.object({ pipe: z.string(), path: z.string(), offset: z.int().min(0), lines: z.int() });
type PipeCursor = z.output<typeof pipeCursor>;

const retained = new Map<string, { buffer: PipeBuffer; stop: AbortController }>();

export const isStandardInput = (path: string): boolean => path === "-" || path === "/dev/stdin";

export const isRetained = (path: string): boolean => retained.has(path);

export function pipeLabel(path: string): string {
  return isStandardInput(path) ? "stdin" : path;
}

/** Standard input, a named pipe, `<(command)` or a device: what can be read once only. */
export async function isPipe(path: string): Promise<boolean> {
  if (isStandardInput(path) || retained.has(path)) return true;
  const stats = await stat(path).catch(() => undefined);
  return stats !== undefined && (stats.isFIFO() || stats.isCharacterDevice());
}

async function openPipe(path: string): Promise<Readable> {
  if (isStandardInput(path)) return process.stdin;
  if (!(await stat(path)).isFIFO()) return createReadStream(path);
  // A socket waits in the event loop, where a file stream would hold one of the few worker threads.
  return new Socket({
    fd: await promisify(open)(path, constants.O_RDONLY | constants.O_NONBLOCK),
    readable: true,
    writable: false,
  });
}

/** Starts keeping what the pipes of a declared source deliver. Without this a pipe is read straight through, once. */
export async function retainPipes(source: Source, limitBytes = RETAINED_BYTES): Promise<void> {
  for (const path of source.include ?? []) {
    if (!(await isPipe(path)) || retained.has(path)) continue;
    const [buffer, stop] = [new PipeBuffer(limitBytes), new AbortController()];
    retained.set(path, { buffer, stop });
    void buffer.fill(() => openPipe(path), stop.signal);
  }
}

export function releasePipes(): void {
  for (const { stop } of retained.values()) stop.abort();
  retained.clear();
}

/** The oldest bytes that are kept of a pipe; `cut` if others came before, and `whole` if none will come after. */
export function firstBytesOf(path: string): { bytes: Uint8Array; cut: boolean; whole: boolean } {
  const buffer = retained.get(path)?.buffer;
  if (!buffer) return { bytes: new Uint8Array(), cut: false, whole: false };
  const bytes = buffer.at(buffer.start);
  return { bytes, cut: buffer.start > 0, whole: buffer.closed && buffer.start + bytes.length === buffer.end };
}

async function replay(buffer: PipeBuffer, key: string, at: PipeCursor, follow: boolean, out: Outlet): Promise<void> {
  const label = pipeLabel(at.path);
  const bell = new Doorbell();
  let { offset, lines } = at;
  let [missed, caughtUp, inLine] = [0, false, offset > 0];
  const send = (bytes: Buffer): Promise<void> =>
    out.send({ type: "data", key, bytes, cursor: JSON.stringify({ ...at, offset, lines }) });
  buffer.readers.add(bell);
  try {
    for (;;) {
      if (offset < buffer.start) {
        const droppedLines = buffer.droppedLines - lines;
        [offset, lines, missed] = [buffer.start, buffer.droppedLines, missed + droppedLines];
        const kept = `the gateway keeps its newest ${Math.round(buffer.limitBytes / 2 ** 20)} MB`;
        const message = `${missed.toLocaleString("en")} lines of ${label} are missing: ${kept}`;
        await out.send({ type: "problem", key, message, kind: "loss", droppedLines });
        if (inLine) await send(Buffer.of(NEWLINE));
        inLine = false;
      } else if (offset < buffer.end) {
        const bytes = buffer.at(offset);
        [offset, lines, inLine] = [offset + bytes.length, lines + countLines(bytes), bytes.at(-1) !== NEWLINE];
        await send(bytes);
      } else if (buffer.closed) {
        return await out.report(`${key} (state)`, buffer.failure ? `Cannot read ${label}: ${buffer.failure}` : null);
      } else if (follow && !caughtUp) {
        caughtUp = true;
        await out.send({ type: "caught-up", key });
      } else {
        const before = performance.now();
        await bell.wait(out.signal, QUIET_MS);
        if (follow || offset < buffer.end || performance.now() - before < QUIET_MS / 2 || buffer.closed) continue;
        return await out.report(`${key} (state)`, `More may come on ${label}. Turn on live tail to see it`, "remark");
      }
    }
  } finally {
    buffer.readers.delete(bell);
  }
}

async function readThrough(path: string, key: string, out: Outlet): Promise<void> {
  try {
    for await (const bytes of gather(await openPipe(path), out.signal)) await out.send({ type: "data", key, bytes });
  } catch (error) {
    out.signal.throwIfAborted();
    throw new UserError(explainFileError(pipeLabel(path), error));
  }
}

/** Announces a pipe's stream, and leaves a task that sends it. */
export async function startPipe(path: string, rank: number, request: FeedRequest, out: Outlet): Promise<void> {
  const label = pipeLabel(path);
  const buffer = retained.get(path)?.buffer;
  const resume = new Map(Object.entries(request.resume ?? {}));
  let key = unusedKey(label, resume);
  let at: PipeCursor = { pipe: buffer?.id ?? "", path, offset: 0, lines: 0 };
  for (const [earlier, text] of resume) {
    if (earlier !== label && !earlier.startsWith(`${label} (`)) continue;
    if (text === ENDED) return;
    const cursor = parseCursor(pipeCursor, text);
    if (cursor.pipe === at.pipe) [key, at] = [earlier, request.rewind ? at : cursor];
  }
  const size = buffer?.closed ? buffer.end - buffer.start : undefined;
  await out.send({ type: "stream", stream: { key, label, framing: "file", columns: { file: label }, rank, size } });
  out.spawn(async () => {
    // A pipe that nothing was kept of has no past.
    if (request.follow && !buffer) await out.send({ type: "caught-up", key });
    await (buffer ? replay(buffer, key, at, request.follow, out) : readThrough(path, key, out));
    await out.send({ type: "end", key });
  });
}
