import type { Source } from "../model/source/source.ts";
import { localTimeZone } from "../model/time.ts";
import { checkReading } from "../read/reader.ts";
import { createClassifier } from "../severity/classifier.ts";
import { maskerOf, pipelineOf } from "./optional-stages.ts";

/** Throws a `UserError` for what the schema cannot see: a bad pattern, operator or encoding. */
export async function checkSource(source: Source): Promise<void> {
  checkReading(source);
  createClassifier(source.severity_rules);
  await maskerOf(source);
  await pipelineOf(source, { nowMs: Date.now(), timeZone: localTimeZone() });
}
