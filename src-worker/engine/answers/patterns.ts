import { parseField } from "../../language/parse-fields.ts";
import type { Filter } from "../../model/dataset.ts";
import { valueToText } from "../../model/json.ts";
import { levelRank } from "../../model/levels.ts";
import type { PatternGroup, Patterns } from "../api.ts";
import type { Session } from "../session.ts";
import { choiceOf } from "./choices.ts";
import { edgesFor } from "./histogram.ts";

const MAX_GROUPS = 200;
const SPARKLINE_BUCKETS = 40;
/** The first answer comes at once. Each later one has mined for longer, so that few answers are thrown away. */
const FIRST_MINING_MS = 60;
const LATER_MINING_MS = 1000;

export async function patterns(session: Session, filter: Filter, signal: AbortSignal): Promise<Patterns> {
  const [pattern, severity] = [parseField("pattern"), parseField("severity")];
  const { dataset, selection: everything, sampled } = await session.hold(filter, signal);
  const index = dataset.patterns;
  const started = dataset.store.chunks.some((chunk) => index.covers(chunk, 1));
  await everything.matches(signal);
  const complete = await index.mine(signal, sampled ? undefined : started ? LATER_MINING_MS : FIRST_MINING_MS);
  const selection = complete ? everything : everything.within(({ chunk, length }) => index.covers(chunk, length));

  const { top, other } = await selection.values(pattern, MAX_GROUPS, "", signal);
  const groups = new Map<string, PatternGroup>(
    top.map(({ value, count }) => [
      valueToText(value),
      { ...choiceOf(pattern.text, value), count, levels: [], sparkline: [] },
    ]),
  );
  const { edgesMs } = await edgesFor(session, filter, SPARKLINE_BUCKETS, signal);
  for (const { value, counts } of (await selection.buckets(edgesMs, pattern, MAX_GROUPS, signal)).groups) {
    const group = groups.get(valueToText(value));
    if (group) group.sparkline = counts;
  }
  const mixes = await selection.stats({ groupBy: [pattern, severity], limit: Number.POSITIVE_INFINITY }, signal);
  for (const { values, count } of mixes) {
    groups.get(valueToText(values[0]))?.levels.push({ level: valueToText(values[1]), count });
  }
  for (const { levels } of groups.values()) levels.sort((a, b) => levelRank(a.level) - levelRank(b.level));
  return {
    groups: [...groups.values()],
    other,
    rows: await selection.count(signal),
    basis: sampled ? "sample" : complete ? "all" : "partial",
  };
}
