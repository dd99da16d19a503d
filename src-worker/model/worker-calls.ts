import { UserError } from "./errors.ts";

/** What the page may ask of any guarded worker. */
export interface WorkerCalls {
  call(id: number, method: string, ...args: unknown[]): Promise<unknown>;
  /** The page is going, and the worker has only this task left. */
  leave(): void;
  abort(id: number): void;
  /** These patterns ran away in an earlier worker, and fail from now on instead of running. */
  ban(patterns: string[]): void;
}

/** What a worker tells the page unasked. */
export type WorkerNotice = { notice: "patterns"; running: string[] } | { notice: "status"; status: unknown };

/** Stands in for an `AbortSignal`, which cannot be sent. */
export const SIGNAL_ARGUMENT = "\u0000signal";

/** How long a pattern may hold a worker or the command. With the restart, the page is back within two seconds. */
export const RUNAWAY_MS = 1500;

export function runawayError(patterns: readonly string[]): UserError {
  return new UserError(
    `The pattern ${patterns.join(" or ")} took too long and was stopped. ` +
      "Write it without lookarounds and backreferences, and it runs in linear time",
  );
}
