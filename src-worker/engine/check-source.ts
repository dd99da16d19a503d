import { UserError } from "../model/errors.ts";
import { can } from "../model/kinds/kinds.ts";
import { mergeFault } from "../model/source/parts.ts";
import type { Source } from "../model/source/source.ts";
import { isWithheld, WITHHELD_FAULT } from "../model/source/withheld.ts";
import { localTimeZone } from "../model/time.ts";
import { checkReading } from "../read/reader.ts";
import { createClassifier } from "../severity/classifier.ts";
import { maskerOf, pipelineOf } from "./optional-stages.ts";

export function refuseWithheld({ masking }: Source): void {
  const withheld = masking.findIndex(isWithheld);
  if (withheld >= 0) throw new UserError(`Masking rule ${withheld + 1}: ${WITHHELD_FAULT}`);
}

/** Throws a `UserError` for what the schema cannot see: a bad pattern, operator or encoding. */
export async function checkSource(source: Source): Promise<void> {
  const fault = can(source, "merges") && mergeFault(source);
  if (fault) throw new UserError(fault);
  refuseWithheld(source);
  checkReading(source);
  createClassifier(source.severity_rules);
  await maskerOf(source);
  await pipelineOf(source, { nowMs: Date.now(), timeZone: localTimeZone() });
}
