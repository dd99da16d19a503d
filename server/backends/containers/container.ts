import type { Readable } from "node:stream";
import type { FeedRequest, StreamInfo } from "../../../src-worker/model/feed.ts";
import type { Nanos } from "../../../src-worker/model/time.ts";
import type { ValueMap } from "../../../src-worker/model/value.ts";
import type { Problem } from "../lines/outlet.ts";
import type { LineWriter } from "./line-writer.ts";

/** What Docker and Kubernetes each supply, so that reading, resuming and following are written once. */

/** Times are whole seconds since the epoch. */
export interface LogQuery {
  since?: number;
  /** A back end may ignore it. */
  until?: number;
  tail?: number;
  follow?: boolean;
}

/** Turns the bytes of one reply into lines. */
export interface LogDecoder {
  /** It keeps no reference to `bytes`. */
  push(bytes: Buffer): void;
  /** Writes a last line that has no line end. */
  flush(): void;
}

/** One log of a container. Kubernetes has one for each run; Docker has one for all. */
export interface LogRun {
  /** Whether more may be written to it. */
  live: boolean;
  /** Where known: all of the container's lines after this second were written to this log. */
  startSeconds?: number;
  /**
   * `tail` counts the pieces of a line one by one, and none but a line's last is smaller than this. Undefined where
   * `tail` cannot be trusted, and is never sent.
   */
  smallestPieceBytes: number | undefined;
  open(query: LogQuery, signal: AbortSignal): Promise<Readable>;
  /** A faster way to a long reply that does not follow. A piece may overwrite the one before it. */
  readInBulk?(query: LogQuery, signal: AbortSignal): AsyncIterable<Buffer>;
  decoder(writer: LineWriter): LogDecoder;
}

export interface ContainerState {
  info: StreamInfo;
  /** Oldest first. Empty for a container that has not started. */
  runs: LogRun[];
  remark?: string;
}

export interface Container {
  info: StreamInfo;
  /** Changes when the container starts or stops. */
  revision: string;
  /** Null once the container has been removed. `again` says that a look, or an earlier connection, came before. */
  look(again: boolean, signal: AbortSignal): Promise<ContainerState | null>;
}

export interface Listing {
  containers: Container[];
  problems: Problem[];
}

export interface ContainerEvent {
  /** The same whenever this occurrence is read. */
  id: string;
  time: Nanos;
  text: string;
  level: "ERROR" | "WARN" | "INFO";
  attributes: ValueMap;
  /** Its container's columns. Undefined unless a listing has shown that to be within the scope and the viewer's choice. */
  place(): StreamInfo["columns"] | undefined;
}

export interface EventReading {
  request: FeedRequest;
  /** It may be given the same event any number of times. */
  take(events: ContainerEvent[]): void;
  /** All that happened before has been given. The remarks say what could not be read. */
  caughtUp(remarks: string[]): Promise<void>;
}

/** The events of the containers that a fleet has listed. */
export interface EventSource {
  /** Gives the history, and for a request that follows goes on until the connection fails or ends. */
  read(reading: EventReading, signal: AbortSignal): Promise<void>;
  /** What the latest listing itself tells. */
  listed?(): ContainerEvent[];
}

/** A container's last events come after it has left the listing, so it is remembered for this long. */
export const GONE_MS = 5 * 60_000;

/** A connection that lasted this long was no failed attempt. */
export const STEADY_MS = 5000;

export interface Fleet {
  /** How many logs to read at once. Followed ones that have caught up do not count. */
  concurrency: number;
  /** Present where events are turned on. */
  events?: EventSource;
  /** The containers within the source's scope and the viewer's choice. Throws when none can be listed. */
  list(signal: AbortSignal): Promise<Listing>;
  /** Calls back with the whole listing whenever it may have changed, until the connection fails or ends. */
  watch(onListing: (listing: Listing) => Promise<void>, signal: AbortSignal): Promise<void>;
}
