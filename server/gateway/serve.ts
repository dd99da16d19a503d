import { FILES_SLUG } from "../catalog/sources.ts";
import { loadSettings } from "../settings/load.ts";
import type { Flags } from "../settings/options.ts";
import { startGateway } from "./start.ts";

/** Runs the gateway until it is told to stop. The URL goes to standard output, and logs to standard error. */
export async function serve(files: string[], flags: Flags): Promise<void> {
  const settings = await loadSettings(flags);
  const gateway = await startGateway(settings, files, (message) => console.error(`Warning: ${message}`));
  let stopping = false;
  const stop = (): void => {
    if (stopping) process.exit(130);
    stopping = true;
    // Standard input may still be open, and would keep the process alive.
    void gateway.stop().then(() => process.exit(0));
  };
  process.on("SIGINT", stop).on("SIGTERM", stop);

  const home = settings.publicUrl ? new URL(settings.basePath, settings.publicUrl).href : gateway.url;
  const lines = [`Logloupe is at ${gateway.url}${files.length > 0 ? `sources/${FILES_SLUG}/explore` : ""}`];
  if (home !== gateway.url) lines.push(`Its public URL is ${home}`);
  if (gateway.setupToken) lines.push(`Create the first admin at ${home}setup#${gateway.setupToken}`);
  console.log(lines.join("\n"));
}
