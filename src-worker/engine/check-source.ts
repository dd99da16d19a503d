import type { Source } from "../model/source/source.ts";
import { type Clock, localTimeZone } from "../model/time.ts";
import type { Pipeline } from "../pipeline/pipeline.ts";
import { checkReading } from "../read/reader.ts";
import { createClassifier } from "../severity/classifier.ts";

/** The operators' code is loaded only for a source that has some. */
export async function pipelineOf(source: Source, clock: Clock): Promise<Pipeline | undefined> {
  if (source.operators.length === 0) return undefined;
  const { createPipeline } = await import("../pipeline/pipeline.ts");
  return createPipeline(source.operators, { ...clock, timeZone: source.timezone ?? clock.timeZone });
}

/** Throws a `UserError` for what the schema cannot see: a bad pattern, operator or encoding. */
export async function checkSource(source: Source): Promise<void> {
  checkReading(source);
  createClassifier(source.severity_rules);
  if (source.masking.length > 0) (await import("../pipeline/masking.ts")).createMasker(source.masking);
  await pipelineOf(source, { nowMs: Date.now(), timeZone: localTimeZone() });
}
