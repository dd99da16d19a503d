import type { ChunkResult } from "../search/chunk-job.ts";
import type { Crew } from "../search/crew.ts";

/** With more, the engine cannot read chunks from the disk as fast as they are searched. */
const MAX_THREADS = 3;

export const TAB_CREW: Crew = {
  size: Math.min(MAX_THREADS, navigator.hardwareConcurrency - 1),
  start() {
    const worker = new Worker(new URL("./helper-worker.ts", import.meta.url), { type: "module", name: "crew" });
    const waiting: ((result: ChunkResult | null) => void)[] = [];
    worker.onmessage = ({ data }: MessageEvent<ChunkResult | null>) => waiting.shift()?.(data);
    worker.onerror = (event) => {
      // It would otherwise count as a fault of the engine's worker.
      event.preventDefault();
      for (const resolve of waiting.splice(0)) resolve(null);
    };
    return {
      run: (job) =>
        new Promise((resolve) => {
          worker.postMessage(
            job,
            job.chunk.arrays.map(({ buffer }) => buffer),
          );
          waiting.push(resolve);
        }),
      close: () => worker.terminate(),
    };
  },
};
