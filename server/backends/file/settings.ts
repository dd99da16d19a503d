import type { Source } from "../../../src-worker/model/source/source.ts";
import { parseDurationMs } from "../../../src-worker/model/time.ts";

export interface FileSettings {
  pollMs: number;
  refreshMs: number;
  forceFlushMs: number;
  fingerprintBytes: number;
  openFiles: number;
  retry: { firstMs: number; longestMs: number; giveUpMs: number };
}

/** No source may make the gateway spin. */
const SHORTEST_PAUSE_MS = 10;
const LONGEST_FINGERPRINT = 65_536;

const msOf = (text: string | undefined, fallback: number): number => parseDurationMs(text ?? "") ?? fallback;
const pauseOf = (text: string | undefined, fallback: number): number =>
  Math.max(SHORTEST_PAUSE_MS, msOf(text, fallback));

/** A source's file keys with their defaults. Zero means never for `force_flush_period` and `max_elapsed_time`. */
export function settingsOf(source: Source): FileSettings {
  const retry = source.retry_on_failure ?? {};
  return {
    pollMs: pauseOf(source.poll_interval, 200),
    refreshMs: pauseOf(source.refresh_interval, 1000),
    forceFlushMs: msOf(source.force_flush_period, 5000) || Number.POSITIVE_INFINITY,
    fingerprintBytes: Math.min(source.fingerprint_size ?? 1000, LONGEST_FINGERPRINT),
    openFiles: source.max_concurrent_files ?? 256,
    retry: {
      firstMs: pauseOf(retry.initial_interval, 1000),
      longestMs: pauseOf(retry.max_interval, 30_000),
      giveUpMs: retry.enabled === false ? 0 : msOf(retry.max_elapsed_time, 0) || Number.POSITIVE_INFINITY,
    },
  };
}
