import { parseField } from "../../language/parse-fields.ts";
import { readField } from "../../language/resolve.ts";
import { numberOf } from "../../language/stages/values.ts";
import { hashText } from "../../model/hash.ts";
import { valueToText } from "../../model/json.ts";
import { isErrorLevel } from "../../model/levels.ts";
import type { Row } from "../../model/row.ts";
import type { Sampling } from "../api.ts";
import { TRACE_FIELDS } from "../trace-ids.ts";

/** Decides whether a row of a live tail is kept. The same row gets the same answer in every tab. */
export function createSampler({ percent, traceField, slow }: Sampling): (row: Row) => boolean {
  const traceFields = (traceField ? [traceField] : TRACE_FIELDS).map((name) => parseField(name));
  const slowField = slow && parseField(slow.field);
  const traceOf = (row: Row): string | undefined => {
    for (const field of traceFields) {
      const id = valueToText(readField(row, field) ?? undefined);
      if (id !== "") return id;
    }
    return undefined;
  };
  return (row) => {
    if (isErrorLevel(row.severity)) return true;
    if (slowField && numberOf(readField(row, slowField)) > slow.over) return true;
    // The row's line number stands in for a missing id, so that identical lines are not all kept or all dropped.
    return hashText(traceOf(row) ?? `${row.time} ${row.ref} ${row.text}`) / 2 ** 32 < percent / 100;
  };
}
