import { keyOf, Latest } from "../../model/recent.ts";
import { Digester } from "../narrowing.ts";
import { entriesOfPiece, type PieceJob, type PieceResult } from "./pieces.ts";

const digester = new Latest<Digester>();

/** Reads a piece and, where its job has a question, searches and groups it too. */
export function answerPiece(job: PieceJob): PieceResult {
  const result = entriesOfPiece(job);
  const { question } = job;
  if (!question) return result;
  return {
    ...result,
    ...digester.get([keyOf(question)], () => new Digester(question)).digest(job.stream, result.batches),
  };
}
