import { once } from "node:events";
import type { Status } from "../../src-worker/engine/api.ts";
import { withoutControls } from "../../src-worker/format/export.ts";

const PROGRESS_AFTER_MS = 700;
const PROGRESS_EVERY_MS = 200;
const CLEAR_LINE = "\r\x1b[K";

/** A reader that has seen enough, such as `head`, is no error. */
export function exitWhenPipeCloses(): void {
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") process.exit(0);
    process.stderr.write(`logloupe: cannot write the output: ${error.message}\n`);
    process.exit(1);
  });
}

export async function print(text: string): Promise<void> {
  if (text !== "" && !process.stdout.write(text)) await once(process.stdout, "drain");
}

export function warn(message: string): void {
  process.stderr.write(`logloupe: ${withoutControls(message)}\n`);
}

/** Shows how far `work` has come, if it takes a while and a person is watching. */
export async function withProgress(work: Promise<void>, status: () => Omit<Status, "revision">): Promise<void> {
  if (!process.stderr.isTTY) return work;
  const startMs = performance.now();
  let shown = false;
  const timer = setInterval(() => {
    if (performance.now() - startMs < PROGRESS_AFTER_MS) return;
    const { rows, bytesRead, progress } = status();
    const share = progress ? `, ${Math.floor(progress * 100)}%` : "";
    process.stderr.write(
      `${CLEAR_LINE}Reading: ${rows.toLocaleString("en")} rows, ${Math.round(bytesRead / 1e6)} MB${share}`,
    );
    shown = true;
  }, PROGRESS_EVERY_MS);
  await work.finally(() => {
    clearInterval(timer);
    if (shown) process.stderr.write(CLEAR_LINE);
  });
}
