import "../model/no-eval.ts";
import "../kernels/install.ts";
import { serveJobs } from "./load/helpers.ts";
import { entriesOfPiece, type PieceJob } from "./load/pieces.ts";

const serve = serveJobs(entriesOfPiece, (reply, transfer) => postMessage(reply, { transfer }));
addEventListener("message", ({ data }: MessageEvent<PieceJob>) => serve(data));
