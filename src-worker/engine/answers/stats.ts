import { parseField, parseFields } from "../../language/parse-fields.ts";
import type { Filter } from "../../model/dataset.ts";
import type { Stats, StatsQuery } from "../api.ts";
import { type Session, selectForGrouping } from "../session.ts";
import { choiceOf } from "./choices.ts";
import { refuseUnknownFields } from "./fields.ts";
import { edgesFor } from "./histogram.ts";

export async function stats(session: Session, filter: Filter, query: StatsQuery, signal: AbortSignal): Promise<Stats> {
  const { apdexThreshold, limit, buckets } = query;
  const groupBy = parseFields(query.groupBy);
  const measure = query.measure ? parseField(query.measure) : undefined;
  await refuseUnknownFields(session, filter, measure ? [...groupBy, measure] : groupBy, signal);
  const { edgesMs, stepMs } = buckets ? await edgesFor(session, filter, buckets, signal) : { edgesMs: [], stepMs: 0 };
  const selection = await selectForGrouping(session, filter, groupBy, signal);
  const request = { groupBy, measure, apdexThreshold, limit, ...(edgesMs.length > 0 && { edgesMs, stepMs }) };
  const groups = (await selection.stats(request, signal)).map(({ values, ...figures }) => {
    const choices = groupBy.map((field, index) => choiceOf(field.text, values[index]));
    return {
      ...figures,
      labels: choices.map(({ label }) => label),
      term: choices.map(({ term }) => term).join(" and "),
    };
  });
  return { edgesMs, groups };
}
