import { connect, type Socket } from "node:net";
import { PIECE_BYTES } from "../../../src-worker/model/feed.ts";
import { Doorbell, sleep } from "../../../src-worker/model/waiting.ts";
import { ChunkedBody } from "./chunked-body.ts";

const READ_BYTES = 2 ** 18;
/** After a read smaller than this, lines are left to gather for a moment. Any longer, and the socket would fill. */
const SMALL_READ_BYTES = 2 ** 15;
const GATHER_MS = 1;
const PIECE_MS = 100;
const HEAD_END = "\r\n\r\n";

/** A socket that reads only when asked, and always into the same memory. */
class PulledSocket {
  private readonly buffer = Buffer.allocUnsafe(READ_BYTES);
  private readonly bell = new Doorbell();
  private readonly socket: Socket;
  private length = 0;

  constructor(path: string, request: string) {
    const callback = (length: number): boolean => {
      this.length = length;
      this.bell.ring();
      return false;
    };
    const closed = (): void => this.bell.ring();
    this.socket = connect({ path, onread: { buffer: this.buffer, callback } });
    this.socket.on("error", closed).on("close", closed).write(request);
  }

  /** The next bytes, which the next call overwrites. There are none once the connection has ended, for any reason. */
  async read(signal: AbortSignal): Promise<Buffer> {
    if (this.length === 0) this.socket.resume();
    while (this.length === 0 && !this.socket.destroyed) await this.bell.wait(signal);
    const bytes = this.buffer.subarray(0, this.length);
    this.length = 0;
    return bytes;
  }

  close(): void {
    this.socket.destroy();
  }
}

/** Where the body starts, if these bytes hold the whole head of a successful reply in chunks. */
function bodyStartIn(bytes: Buffer): number | undefined {
  const end = bytes.indexOf(HEAD_END);
  const head = bytes.toString("latin1", 0, Math.max(0, end));
  const isExpected = head.startsWith("HTTP/1.1 200 ") && /^transfer-encoding: *chunked$/im.test(head);
  return isExpected ? end + HEAD_END.length : undefined;
}

async function* readBody(socket: PulledSocket, first: Buffer, signal: AbortSignal): AsyncGenerator<Buffer> {
  const chunks = new ChunkedBody();
  const piece = Buffer.allocUnsafe(PIECE_BYTES);
  let size = chunks.decode(first).copy(piece);
  let dueMs = performance.now() + PIECE_MS;
  while (!chunks.ended) {
    const bytes = await socket.read(signal);
    if (bytes.length === 0) break;
    size += chunks.decode(bytes).copy(piece, size);
    if (size + READ_BYTES > piece.length || performance.now() > dueMs) {
      yield piece.subarray(0, size);
      size = 0;
      dueMs = performance.now() + PIECE_MS;
    } else if (bytes.length < SMALL_READ_BYTES) await sleep(GATHER_MS);
  }
  yield piece.subarray(0, size);
  if (!chunks.ended) throw new Error("the engine's reply was cut short");
}

/**
 * A GET for a long log, from an engine on this machine. It writes each line as an HTTP chunk of its own, and Node's
 * client wakes and allocates for each, which costs more than all else that is done with the line. This reads some
 * hundreds at a time. Each piece is overwritten by the next.
 *
 * Returns false, having given nothing, for all but a successful reply in chunks: the usual client deals with those.
 */
export async function* bulkGet(socketPath: string, path: string, signal: AbortSignal): AsyncGenerator<Buffer, boolean> {
  signal.throwIfAborted();
  const socket = new PulledSocket(socketPath, `GET ${path} HTTP/1.1\r\nHost: localhost${HEAD_END}`);
  try {
    const first = await socket.read(signal);
    const start = bodyStartIn(first);
    if (start !== undefined) yield* readBody(socket, first.subarray(start), signal);
    return start !== undefined;
  } finally {
    socket.close();
  }
}
