import { decodeText, encodeText } from "../model/entries.ts";
import type { FeedEvent, FeedRequest } from "../model/feed.ts";

/** What the page and the gateway say to each other over the stream's WebSocket. */

export const WIRE_VERSION = 1;
export const STREAM_PATH = "api/v1/stream";
/** The gateway sends no more once this many bytes await the page's acknowledgement. */
export const WINDOW_BYTES = 8 * 2 ** 20;
/** Well under the minute after which proxies commonly drop an idle connection. */
export const HEARTBEAT_MS = 15_000;
/** Each end gives the other up after so many heartbeats without a sign of life. */
export const SILENT_BEATS = 3;

/** Sent as JSON text: one `open`, then acknowledgements. */
export type PageMessage =
  | ({ type: "open"; version: number; from: string | null; to: string | null } & Omit<FeedRequest, "range">)
  /** The page has dealt with this many more bytes of frames. */
  | { type: "ack"; bytes: number };

/** Sent as binary frames: the length of a JSON header (32 bits, big-endian), the header, and a data event's bytes. */
export type GatewayMessage =
  | FeedEvent
  | { type: "heartbeat" }
  | { type: "done" }
  /** `busy` says that the same request may succeed later. */
  | { type: "failed"; message: string; busy?: boolean };

/** A frame in parts, so that the payload need not be copied. */
export function encodeFrame(message: GatewayMessage): Uint8Array[] {
  const json = encodeText(JSON.stringify({ ...message, bytes: undefined }));
  const head = new Uint8Array(4 + json.length);
  new DataView(head.buffer).setUint32(0, json.length);
  head.set(json, 4);
  return message.type === "data" ? [head, message.bytes] : [head];
}

export function decodeFrame(frame: ArrayBuffer): GatewayMessage {
  const bytes = new Uint8Array(frame);
  const headEnd = 4 + new DataView(frame).getUint32(0);
  const message = JSON.parse(decodeText(bytes, 4, headEnd)) as GatewayMessage;
  if (message.type === "data") message.bytes = bytes.subarray(headEnd);
  return message;
}
