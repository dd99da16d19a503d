import type { Source } from "../../model/source/source.ts";
import type { RecordedSpan } from "../../model/traces.ts";

export interface Problem {
  /** Empty where the message stands alone. */
  stream: string;
  message: string;
  /** Rows are missing because of it. Otherwise it is a remark on how they were read. */
  failure: boolean;
}

/** The problem with its place, said once. */
export function describeProblem({ stream, message }: Problem): string {
  return message.includes(stream) ? message : `${stream}: ${message}`;
}

/** Something that fills a store. */
export interface Load {
  source: Source;
  /** Where it has more than its kind does. The list may grow. */
  readonly columns?: readonly string[];
  /** The spans of a trace that are recorded beside its rows. */
  spans?(traceId: string, signal: AbortSignal): Promise<RecordedSpan[]>;
  /** Where it may read for one query alone: whether its rows serve another. */
  answers?(query?: string): boolean;
  readonly problems: Problem[];
  /** Some stream was read without a failure, so that having no rows is an answer. */
  readonly readsAny: boolean;
  readonly bytesRead: number;
  readonly progress: number | null;
  /** All history has been read, and what still comes is new. */
  readonly caughtUp: boolean;
  /** It brings all rows, whatever the range. */
  readonly ignoresRange: boolean;
  readonly reconnecting: string | null;
  run(changed: () => void, signal: AbortSignal): Promise<void>;
}
