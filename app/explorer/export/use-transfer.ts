import { useEffect, useRef, useState } from "react";
import type { Writer } from "../../../src-worker/engine/api.ts";
import { isAbort } from "../../../src-worker/model/errors.ts";
import { ignoreSecondClick } from "../../shell/double-click.ts";
import type { FileSink } from "./file-sink.ts";

/** Writes everything through `write`, and resolves to how many rows that was. */
type Pour = (sink: FileSink, produce: (write: Writer, signal: AbortSignal) => Promise<void>) => Promise<number>;

export interface Transfer {
  /** Null when nothing runs. */
  progress: { done: number; total: number } | null;
  error: unknown;
  run(job: (pour: Pour, signal: AbortSignal) => Promise<void>): void;
  cancel(): void;
}

/** One export or snapshot at a time, with its progress. Closing the dialog cancels it and leaves no half-written file. */
export function useTransfer(): Transfer {
  const [progress, setProgress] = useState<Transfer["progress"]>(null);
  const [error, setError] = useState<unknown>(null);
  const running = useRef<AbortController | null>(null);
  useEffect(() => () => running.current?.abort(), []);

  function run(job: Parameters<Transfer["run"]>[0]): void {
    ignoreSecondClick();
    running.current = new AbortController();
    const { signal } = running.current;
    const pour: Pour = async (sink, produce) => {
      let rows = 0;
      try {
        await produce(async (bytes, done, total) => {
          await sink.write(bytes);
          rows = done;
          if (!signal.aborted) setProgress({ done, total });
        }, signal);
      } catch (fault) {
        await sink.abort();
        throw fault;
      }
      await sink.close();
      return rows;
    };
    setError(null);
    setProgress({ done: 0, total: 0 });
    job(pour, signal)
      .catch((fault: unknown) => isAbort(fault) || setError(fault))
      .finally(() => setProgress(null));
  }

  return { progress, error, run, cancel: () => running.current?.abort() };
}
