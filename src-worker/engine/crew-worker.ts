import "../model/no-eval.ts";
import "../kernels/install.ts";
import { watchRiskyPatterns } from "../language/regex/watch.ts";
import { type ChunkJob, runChunkJob } from "../search/chunk-job.ts";

watchRiskyPatterns(() => {
  throw new Error("Only the engine's own thread is watched for a pattern that runs away");
});
addEventListener("message", ({ data }: MessageEvent<ChunkJob>) => {
  try {
    postMessage(runChunkJob(data));
  } catch {
    postMessage(null);
  }
});
