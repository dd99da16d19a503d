import { Recent } from "../model/recent.ts";
import type { Query } from "../model/syntax.ts";
import type { Clock } from "../model/time.ts";
import { Chunk, type PackedChunk } from "../store/chunk.ts";
import { type ColumnReader, columnsKeptBy, type KeptColumn, pathReader } from "./columns.ts";
import { compileMatcher, type Matcher } from "./matcher.ts";

/** A query to match, or the paths of fields to read. Neither may name `pattern`, which only the engine has mined. */
export type Task = { query: Query; clock: Clock } | { paths: string[][] };

export interface ChunkJob {
  task: Task;
  chunk: PackedChunk;
}

export interface ChunkResult {
  mask: Uint8Array | undefined;
  /** Those that the task had to read, so that no later question does so again. */
  columns: KeptColumn[];
}

const noPatterns: ColumnReader = () => {
  throw new Error("Patterns are not mined on this thread");
};

const compiled = new Recent<Matcher>(1);

function compile(task: Task): Matcher {
  if ("query" in task) return compileMatcher(task.query, task.clock, noPatterns);
  const readers = task.paths.map(pathReader);
  return (chunk) => {
    for (const read of readers) read(chunk);
  };
}

/** What another thread does with a chunk of its own. */
export function runChunkJob({ task, chunk: packed }: ChunkJob): ChunkResult {
  const chunk = Chunk.unpack(packed);
  const mask = new Uint8Array(chunk.length).fill(1);
  compiled.get(task, () => compile(task))(chunk, mask);
  return { mask: "query" in task ? mask : undefined, columns: columnsKeptBy(chunk) };
}
