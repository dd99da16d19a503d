import { WebSocket } from "ws";
import { decodeFrame, STREAM_PATH, WIRE_VERSION } from "../../src-worker/feeds/wire.ts";

/** Follows a source as the page does, but with headers of the caller's choice. */
export function followSource(
  { url, headers }: { url: string; headers: Record<string, string> },
  slug: string,
  onText?: (text: string) => void,
) {
  const socket = new WebSocket(`${url.replace("http", "ws")}${STREAM_PATH}?source=${slug}`, { headers });
  socket.binaryType = "arraybuffer";
  const stream = {
    /** What has come, unless `onText` takes it. */
    text: "",
    caughtUp: false,
    /** Why the stream ended: the gateway's words, the HTTP status of a refused upgrade, or `closed`. */
    ended: undefined as string | undefined,
    close: () => socket.terminate(),
  };
  const request = { from: null, to: null, scope: {}, follow: true, preview: false, timeZone: "UTC" };
  socket.on("open", () => socket.send(JSON.stringify({ type: "open", version: WIRE_VERSION, ...request })));
  socket.on("message", (frame: ArrayBuffer) => {
    const message = decodeFrame(frame);
    if (message.type === "failed") stream.ended = message.message;
    if (message.type === "caught-up") stream.caughtUp = true;
    if (message.type !== "data") return;
    const text = Buffer.from(message.bytes).toString();
    if (onText) onText(text);
    else stream.text += text;
    socket.send(JSON.stringify({ type: "ack", bytes: frame.byteLength }));
  });
  socket.on("error", (error) => {
    stream.ended ??= error.message;
  });
  socket.on("close", () => {
    stream.ended ??= "closed";
  });
  return stream;
}
