import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The first of the named programs that is on PATH (or in the sbin folders that PATH often omits). */
export function findProgram(...names: string[]): string | undefined {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/sbin"];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** Undefined leaves the choice to Playwright, which then uses a browser of its own. */
export function findChromium(...preferred: string[]): string | undefined {
  return process.env.LOGLOUPE_CHROMIUM ?? findProgram(...preferred, "chromium", "chromium-browser", "google-chrome");
}

/** Whether tests that need `backend` must skip. In CI a missing back end is a failure instead. */
export function mustSkip(backend: string, available: boolean): boolean {
  if (available) return false;
  if (process.env.CI) throw new Error(`${backend} is missing, and CI requires it`);
  console.warn(`Skipping the tests that need ${backend}: it is not available here`);
  return true;
}
