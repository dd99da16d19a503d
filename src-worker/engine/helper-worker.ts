import "../model/no-eval.ts";
import "../kernels/install.ts";
import { watchRiskyPatterns } from "../language/regex/watch.ts";
import { type ChunkJob, runChunkJob } from "../search/chunk-job.ts";
import { serveJobs } from "./load/helpers.ts";
import { entriesOfPiece, type PieceJob } from "./load/pieces.ts";

/** The engine's other threads, which read pieces or search chunks. The two jobs share most of their code, and so a script. */

function readPieces(): void {
  const serve = serveJobs(entriesOfPiece, (reply, transfer) => postMessage(reply, { transfer }));
  addEventListener("message", ({ data }: MessageEvent<PieceJob>) => serve(data));
}

function searchChunks(): void {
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
}

if (self.name === "crew") searchChunks();
else readPieces();
