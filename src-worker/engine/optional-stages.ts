import type { Source } from "../model/source/source.ts";
import type { Clock } from "../model/time.ts";
import type { Masker } from "../pipeline/masking.ts";
import type { Pipeline } from "../pipeline/pipeline.ts";

/** The operators' code is loaded only for a source that has some. */
export async function pipelineOf(source: Source, clock: Clock): Promise<Pipeline | undefined> {
  if (source.operators.length === 0) return undefined;
  const { createPipeline } = await import("../pipeline/pipeline.ts");
  return createPipeline(source.operators, { ...clock, timeZone: source.timezone ?? clock.timeZone });
}

export async function maskerOf({ masking }: Source): Promise<Masker | undefined> {
  return masking.length > 0 ? (await import("../pipeline/masking.ts")).createMasker(masking) : undefined;
}
