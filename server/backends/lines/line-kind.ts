import type { TestResult } from "../../../src-worker/model/browse.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { FeedEvent } from "../../../src-worker/model/feed.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import type { LineBackend, Reach } from "../backend.ts";

/** What each kind of line source supplies. The rest of a `LineBackend` is the same for all. */
export interface LineKind extends Pick<LineBackend, "feed" | "browse"> {
  /** A few of the newest lines, soon. A stream with `previewOf` begins in the middle of its log. */
  recent(source: ConnectedSource, reach: Reach, signal: AbortSignal): AsyncIterable<FeedEvent>;
  /** Says what the source reaches, and throws when that is nothing. */
  describe(source: ConnectedSource, reach: Reach, signal: AbortSignal): Promise<Omit<TestResult, "ok">>;
}

/** A back end's refusal or absence, with what to try next. */
export class UpstreamError extends UserError {
  offer?: TestResult["offer"];

  constructor(
    readonly reason: string,
    readonly hint?: string,
    /** The HTTP status; undefined when no reply came. */
    readonly status?: number,
  ) {
    super(hint ? `${reason}. ${hint}` : reason);
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof UpstreamError && statuses.includes(error.status ?? 0);
}
