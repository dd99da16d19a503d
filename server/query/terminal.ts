import { once } from "node:events";
import type { Status } from "../../src-worker/engine/api.ts";
import { withoutControls } from "../../src-worker/format/export.ts";

const PROGRESS_AFTER_MS = 700;
const PROGRESS_EVERY_MS = 200;
const CLEAR_LINE = "\r\x1b[K";
const BAR_WIDTH = 24;

/** The progress that is being shown, which gives way to any other output. */
let progress: { timer: NodeJS.Timeout; isDrawn: boolean } | undefined;

function wipeProgress(): void {
  if (progress?.isDrawn) process.stderr.write(CLEAR_LINE);
  if (progress) progress.isDrawn = false;
}

function endProgress(): void {
  wipeProgress();
  clearInterval(progress?.timer);
  progress = undefined;
}

/** A reader that has seen enough, such as `head`, is no error. */
export function exitWhenPipeCloses(): void {
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") process.exit(0);
    process.stderr.write(`logloupe: cannot write the output: ${error.message}\n`);
    process.exit(1);
  });
}

export async function print(text: string): Promise<void> {
  if (text === "") return;
  endProgress();
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

export function warn(message: string): void {
  wipeProgress();
  process.stderr.write(`logloupe: ${withoutControls(message)}\n`);
}

type Reached = Pick<Status, "bytesRead" | "progress"> & { rows?: number };

const clockText = (ms: number): string =>
  `${Math.floor(ms / 60_000)}:${String(Math.floor(ms / 1000) % 60).padStart(2, "0")}`;

/** It is cut to fit, since a line that wraps could not be wiped. */
export function progressLine(reached: Reached | undefined, elapsedMs: number, columns: number): string {
  const { rows, bytesRead = 0, progress: share } = reached ?? {};
  const width = Math.min(BAR_WIDTH, Math.floor(columns / 4));
  const parts = [
    share && `${"█".repeat(Math.floor(share * width)).padEnd(width, "░")} ${Math.floor(share * 100)}%`,
    rows !== undefined && `${rows.toLocaleString("en")} rows`,
    reached && `${Math.round(bytesRead / 1e6).toLocaleString("en")} MB`,
    share ? `${clockText((elapsedMs * (1 - share)) / share + 999)} left` : clockText(elapsedMs),
  ];
  return `${reached ? "Reading" : "Working"}: ${parts.filter(Boolean).join(", ")}`.slice(0, columns - 1);
}

/**
 * Shows how far a read has come, or without `reached` how long a wait has been, if it takes a while and a person is
 * watching. It ends with the first output, or when the function that it gives is called.
 */
export function showProgress(reached?: () => Reached): () => void {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return () => {};
  endProgress();
  const startMs = performance.now();
  const timer = setInterval(() => {
    const elapsedMs = performance.now() - startMs;
    if (elapsedMs < PROGRESS_AFTER_MS) return;
    process.stderr.write(CLEAR_LINE + progressLine(reached?.(), elapsedMs, process.stderr.columns || 80));
    own.isDrawn = true;
  }, PROGRESS_EVERY_MS).unref();
  const own = { timer, isDrawn: false };
  progress = own;
  return () => {
    if (progress === own) endProgress();
  };
}
