import { UserError } from "../model/errors.ts";
import type { Feed, FeedRequest } from "../model/feed.ts";
import { Backoff, Doorbell, sleep } from "../model/waiting.ts";
import { Delivered } from "./resuming.ts";
import {
  decodeFrame,
  type GatewayMessage,
  HEARTBEAT_MS,
  type PageMessage,
  SILENT_BEATS,
  STREAM_PATH,
  WINDOW_BYTES,
  WIRE_VERSION,
} from "./wire.ts";

const ATTEMPTS_BEFORE_FIRST_CONTACT = 4;
const DROPPED = "The connection to the gateway dropped";
const NEVER_REACHED =
  "Cannot open a WebSocket to the gateway. Check that it is running, that you are signed in if it asks for that, and that any proxy in front of it passes the Upgrade header on";

/** The messages of one connection. It ends, after all that came, when the socket closes or falls silent. */
async function* connect(url: URL, request: FeedRequest, signal: AbortSignal): AsyncGenerator<GatewayMessage> {
  const socket = new WebSocket(url);
  const send = (message: PageMessage): void => {
    if (socket.readyState === socket.OPEN) socket.send(JSON.stringify(message));
  };
  const frames: ArrayBuffer[] = [];
  const bell = new Doorbell();
  let closed = false;
  const { range, ...rest } = request;
  const [from, to] = [range.from?.toString() ?? null, range.to?.toString() ?? null];
  socket.binaryType = "arraybuffer";
  socket.onopen = () => send({ type: "open", version: WIRE_VERSION, from, to, ...rest });
  socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
    frames.push(data);
    bell.ring();
  };
  socket.onerror = socket.onclose = () => {
    closed = true;
    bell.ring();
  };

  let unacknowledged = 0;
  let silentBeats = 0;
  try {
    while (silentBeats < SILENT_BEATS && (frames.length > 0 || !closed)) {
      await bell.wait(signal, HEARTBEAT_MS);
      silentBeats = frames.length > 0 ? 0 : silentBeats + 1;
      for (const frame of frames.splice(0)) {
        signal.throwIfAborted();
        unacknowledged += frame.byteLength;
        yield decodeFrame(frame);
        if (unacknowledged < WINDOW_BYTES / 8) continue;
        send({ type: "ack", bytes: unacknowledged });
        unacknowledged = 0;
      }
    }
  } finally {
    socket.close();
  }
}

/** A source that the gateway reads. All its streams share one WebSocket, which reconnects and resumes by itself. */
export function gatewayFeed(baseUrl: string, slug: string): Feed {
  const url = new URL(`${STREAM_PATH}?source=${encodeURIComponent(slug)}`, baseUrl);
  url.protocol = url.protocol === "https:" ? "wss:" : "ws:";

  return async function* (request, signal) {
    const delivered = new Delivered(request.resume);
    const backoff = new Backoff(100, 5000);
    let reached = request.resume !== undefined;
    let down = false;
    // The gateway's own reason stands through the attempts that it turns away without one.
    let reason = DROPPED;
    for (;;) {
      const attempt = reached ? delivered.restOf(request) : request;
      for await (const message of connect(url, attempt, signal)) {
        if (message.type === "failed") {
          if (!(message.busy && reached)) throw new UserError(message.message);
          reason = message.message;
          break;
        }
        reached = true;
        if (down) yield* delivered.reconnected();
        down = false;
        reason = DROPPED;
        if (message.type === "done") return;
        if (message.type === "data" || message.type === "heartbeat") backoff.reset();
        if (message.type === "heartbeat") continue;
        if (message.type === "listed" && request.follow) yield* delivered.releaseUnlisted();
        delivered.note(message);
        yield message;
      }
      if (!reached && backoff.failures + 1 >= ATTEMPTS_BEFORE_FIRST_CONTACT) throw new UserError(NEVER_REACHED);
      down = true;
      yield { type: "link", down: reason };
      await sleep(backoff.nextMs(), signal);
    }
  };
}
