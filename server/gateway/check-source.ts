import { UserError } from "../../src-worker/model/errors.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { checkAddress } from "../access/addresses.ts";
import { inlineSettings } from "../catalog/sources.ts";

/** Refuses a source that could not be read, or whose masking could be got around. Look its shared connection up first. */
export async function checkSource(source: Source): Promise<void> {
  const settings = inlineSettings(source);
  checkAddress(settings);
  if (source.masking.length > 0 && (source.raw_sql || settings.direct)) {
    throw new UserError(
      `masking: ${source.raw_sql ? "raw SQL" : "a direct connection"} would bypass it. Use one or the other.`,
    );
  }
  // The engine is loaded on first use, which keeps it out of a plain start.
  await (await import("../../src-worker/engine/check-source.ts")).checkSource(source);
}
