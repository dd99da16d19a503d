import { countOf } from "./count-of.ts";
import type { ClockRule } from "./source/clocks.ts";
import type { StoreAnswer, StoreRequest } from "./store-request.ts";
import type { TimeRange } from "./time.ts";

/** The viewer's choice within a source's scope: the URL's `ctx_*` parameters, without the prefix. It only narrows. */
export type ScopeChoice = Record<string, string[]>;

/**
 * How a stream's bytes are laid out.
 * - `file`: as found on disk, in any encoding, perhaps compressed or wrapped.
 * - `container`: UTF-8 lines of `TIME stdout|stderr F text`, the CRI form.
 * - `timestamped`: UTF-8 lines of `TIME text`.
 * - `records`: UTF-8 lines of `TIME JSON`, each a whole entry of a log store with its fields.
 * - `journal`: as `records`, but oldest first, and each is a line that may be joined with its neighbours.
 * - `entries`: entries that the gateway has already read and masked.
 */
export type Framing = "file" | "container" | "timestamped" | "records" | "journal" | "entries";

export interface StreamInfo {
  /** Unique in its source and the same on every load: a path, a container id. */
  key: string;
  /** What messages call the stream. */
  label: string;
  framing: Framing;
  /** The source's columns that hold for the whole stream. Plain JSON. */
  columns: Record<string, string | Record<string, string>>;
  /** Orders streams whose rows share a time; streams of equal rank go by key. */
  rank?: number;
  /** How many bytes will come, where that is known. */
  size?: number;
  /** When the file last changed, which dates the times that have no year. */
  modifiedMs?: number;
  /** It was found in a folder rather than named, so it is skipped with a remark if it is not text. */
  isFromFolder?: boolean;
  /** Its rows are no lines of the log, such as events, so operators that were written for those do not see them. */
  skipsOperators?: boolean;
  /** These are the newest lines of the stream with that key, sent ahead. They give way when it catches up with them. */
  previewOf?: string;
}

export type FeedEvent =
  /** Comes before the stream's data, and again after a reconnection. */
  | { type: "stream"; stream: StreamInfo }
  /**
   * A local file's `bytes` are overwritten when the next event is asked for. `cursor` is opaque: a request that gives
   * it back continues right after these bytes. Bytes that were unpacked have `storedBytes`: how much of the
   * stream's `size` they account for.
   */
  | { type: "data"; key: string; bytes: Uint8Array; cursor?: string; storedBytes?: number }
  /** The stream has sent all that existed when it was opened. Only a followed stream sends this. */
  | { type: "caught-up"; key: string }
  | { type: "end"; key: string }
  /**
   * One stream (or pattern, or namespace) failed, and the others go on. A later problem with the same key replaces it.
   * A `remark` is no failure, and a `loss` is one that no reconnection mends.
   */
  | { type: "problem"; key: string; message: string | null; kind?: "remark" | "loss"; droppedLines?: number }
  /** Every stream that existed at the start has been announced. */
  | { type: "listed" }
  /** Only where the request has `store`. */
  | ({ type: "answer" } & StoreAnswer)
  /** The link to the gateway dropped (with the reason) or came back (null). */
  | { type: "link"; down: string | null };

export interface FeedRequest {
  /** A hint: a feed may send lines outside it, and files send everything. */
  range: TimeRange;
  scope: ScopeChoice;
  follow: boolean;
  /** Whether to send each stream's newest lines ahead of the rest. */
  preview: boolean;
  /** The viewer's zone, for a gateway that reads the lines itself. */
  timeZone: string;
  /** For that gateway too: the clocks of single files. */
  clocks?: ClockRule[];
  /** The last cursor seen for each stream key, or `ENDED`. */
  resume?: Record<string, string>;
  /** For a log store: what it is to narrow the rows to, or count. It then also tells what it was sent. */
  store?: StoreRequest;
  /** Within the gateway only: a resumed file is found by its cursor as ever, but sent from its start. */
  rewind?: boolean;
}

/**
 * Every line source, wherever it runs. A feed reads no faster than it is iterated, ends when its streams have (never,
 * while following), and throws a `UserError` when the source as a whole cannot be read.
 */
export type Feed = (request: FeedRequest, signal: AbortSignal) => AsyncIterable<FeedEvent>;

/** The cursor of a stream that has ended, which is not to be sent again. */
export const ENDED = "";

/** About how much one data event holds, at most. */
export const PIECE_BYTES = 2 ** 20;

/** The most files that one folder or archive may hold. Each is a stream, and costs memory even when it is small. */
export const MAX_BUNDLE_FILES = 20_000;

export const TOO_MANY_FILES = `it holds more than ${countOf(MAX_BUNDLE_FILES, "file")}, the limit. Open the part that you need`;

/** `name`, numbered if another stream has that key already, as the file that a rotation replaced does. */
export function unusedKey(name: string, taken: { has(key: string): boolean }): string {
  let key = name;
  for (let number = 2; taken.has(key); number++) key = `${name} (${number})`;
  return key;
}
