import { pace } from "../model/pace.ts";
import { ExactNumber } from "../model/value.ts";
import type { Chunk } from "../store/chunk.ts";
import type { ChunkJob, ChunkResult, Task } from "./chunk-job.ts";
import { adoptColumns } from "./columns.ts";

export interface CrewThread {
  /** Null if it cannot do the job. */
  run(job: ChunkJob): Promise<ChunkResult | null>;
  close(): void;
}

/** Threads that can search chunks and read their fields, beside the engine's own. */
export interface Crew {
  size: number;
  start(): CrewThread;
  /** Sending a chunk costs about half of `chunkMs`. The first chunks are not timed, since cold code is slow. */
  worthIt?: { chunkMs: number; totalMs: number; coldChunks: number };
}

/** Something to be done once for each chunk, here or elsewhere. */
export interface Work {
  task: Task;
  isDone(chunk: Chunk): boolean;
  here(chunk: Chunk): void;
  /** The matches that another thread found. Its columns have been taken already. */
  adopt?(chunk: Chunk, mask: Uint8Array): void;
  /** Called after each chunk is done or under way. Returning false ends the work. */
  passed?(index: number): boolean;
}

const WORTH_IT = { chunkMs: 2.5, totalMs: 1000, coldChunks: 40 };
const TIMED_CHUNKS = 9;
/** The engine hears replies only when it pauses, and a thread must have work for longer than that. */
const QUEUED_MS = 20;

/** Undefined unless an entry point has installed one. */
let installed: Crew | undefined;
/** It serves one piece of work at a time, since each thread takes memory. */
let isTaken = false;

export function installCrew(crew: Crew | undefined): void {
  installed = crew;
}

/** A message would turn an exact number into a plain object. */
function survivesCopying(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return true;
  return !(value instanceof ExactNumber) && Object.values(value).every(survivesCopying);
}

/** Each copy of a source's own layouts would be compiled anew. */
function canTravel({ isSpilled, stream }: Chunk): boolean {
  return isSpilled && !stream.layouts?.length && survivesCopying(stream.columns);
}

class Shift {
  /** Those that were sent and have not come back. */
  readonly away = new Set<Chunk>();
  private hands: { thread: CrewThread; jobs: number }[] = [];
  private isOver = false;

  constructor(
    crew: Crew,
    private readonly work: Work,
    private readonly mostJobs: number,
  ) {
    isTaken = true;
    try {
      while (this.hands.length < crew.size) this.hands.push({ thread: crew.start(), jobs: 0 });
    } catch {
      // Threads that cannot start only leave more to the engine.
    }
  }

  /** Returns false if no thread has room for it. */
  send(chunk: Chunk): boolean {
    const hand = this.hands.reduce((least, each) => (each.jobs < least!.jobs ? each : least), this.hands[0]);
    if (!hand || hand.jobs >= this.mostJobs || !canTravel(chunk)) return false;
    const { state } = chunk;
    hand.jobs++;
    this.away.add(chunk);
    void hand.thread.run({ task: this.work.task, chunk: chunk.pack() }).then((result) => {
      hand.jobs--;
      // The engine does the chunk itself in the end, and so reports any fault that lies in the work.
      if (!result) return this.dismiss();
      if (this.isOver || chunk.isLost || chunk.state !== state) return;
      this.away.delete(chunk);
      adoptColumns(chunk, result.columns);
      if (result.mask) this.work.adopt?.(chunk, result.mask);
    });
    return true;
  }

  end(): void {
    this.dismiss();
    this.isOver = true;
    isTaken = false;
  }

  private dismiss(): void {
    for (const { thread } of this.hands.splice(0)) thread.close();
  }
}

/** Does the work for each chunk. Once it proves to be long, other threads get chunks of their own. */
export async function shareOut(chunks: readonly Chunk[], work: Work, signal: AbortSignal): Promise<void> {
  const crew = installed?.size && survivesCopying(work.task) ? installed : undefined;
  const isDue = (chunk: Chunk): boolean => !chunk.isLost && !work.isDone(chunk);
  const { chunkMs, totalMs, coldChunks } = crew?.worthIt ?? WORTH_IT;
  const times: number[] = [];
  let doneHere = 0;
  let shift: Shift | undefined;
  try {
    for (const [index, chunk] of chunks.entries()) {
      if (isDue(chunk) && !shift?.send(chunk)) {
        const startMs = performance.now();
        work.here(chunk);
        const isTelling = chunk.isSpilled && ++doneHere > coldChunks;
        if (!shift && crew && isTelling && times.push(performance.now() - startMs) === TIMED_CHUNKS) {
          const usualMs = times.splice(0).sort((a, b) => a - b)[TIMED_CHUNKS >> 1]!;
          if (!isTaken && usualMs >= chunkMs && usualMs * (chunks.length - index) >= totalMs)
            shift = new Shift(crew, work, 2 + Math.min(30, Math.floor(QUEUED_MS / usualMs)));
        }
      }
      if (work.passed?.(index) === false) return;
      await pace(signal);
    }
    for (const chunk of [...(shift?.away ?? [])].reverse()) {
      if (isDue(chunk)) work.here(chunk);
      await pace(signal);
    }
  } finally {
    shift?.end();
  }
}
