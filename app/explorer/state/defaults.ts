import type { Input } from "../../../src-worker/engine/api.ts";
import { hasGrouping } from "../../../src-worker/language/edit-query.ts";
import { defaultQueryOf } from "../../../src-worker/language/stages/upgrade.ts";
import { can, descriptorOf } from "../../../src-worker/model/kinds/kinds.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { localTimeZone, UNBOUNDED } from "../../../src-worker/model/time.ts";
import type { ExplorerState } from "./explorer-state.ts";

/** The columns are chosen before anything is read, so only here a folder or an archive is known by its name. */
const BUNDLE_NAME = /(?:\/|\.(?:zip|t[agx]z|tbz2?|tar(?:\.\w+)?))$/i;

function hasSeveralFiles(source: Source, input: Input): boolean {
  if (input.type === "files") return input.files.length > 1 || input.files.some(({ name }) => BUNDLE_NAME.test(name));
  const include = source.include ?? [];
  return include.length > 1 || include.some((entry) => /[*?[{]/.test(entry) || BUNDLE_NAME.test(entry));
}

/** The column that tells where a row came from, if rows can come from several places. */
export function originColumn(source: Source, input: Input): string | null {
  return can(source, "namesFiles") && !hasSeveralFiles(source, input) ? null : descriptorOf(source).originColumn;
}

/** Where a merged source's range starts: with the first of its parts that does not open on all time. */
export function usualFrom(parts: readonly Source[]): string {
  const starts = parts.map((part) => part.defaults?.from ?? descriptorOf(part).defaultFrom);
  return starts.find((from) => from !== UNBOUNDED) ?? UNBOUNDED;
}

function defaultFrom(source: Source, input: Input): string {
  if (input.type === "merged") return usualFrom(input.parts.found.map((part) => part.source));
  if (input.type === "demo") return "now-1h";
  return input.type === "snapshot" ? UNBOUNDED : descriptorOf(source).defaultFrom;
}

/** What the explorer shows where neither the URL nor a saved view says. */
export function defaultState(source: Source, input: Input): ExplorerState {
  const { defaults = {} } = source;
  const origin = originColumn(source, input);
  const from = defaults.from ?? defaultFrom(source, input);
  const query = defaultQueryOf(source);
  return {
    query,
    fields: defaults.fields ?? (origin ? `${origin}, body` : "body"),
    rawSql: "",
    from,
    to: defaults.to ?? (from === UNBOUNDED ? UNBOUNDED : "now"),
    timeZone: localTimeZone(),
    now: null,
    clocks: "",
    scope: {},
    groupBy: defaults.group_by ?? "severity",
    showGraph: true,
    order: "newest",
    wrap: false,
    raw: false,
    widths: {},
    live: false,
    refresh: "",
    tab: hasGrouping(query) ? "stats" : "logs",
    facets: false,
    timeline: false,
    marks: [],
    highlights: [],
    view: "",
    row: "",
    context: "",
    stretchFrom: "",
    stretchTo: "",
    baseline: "",
    result: "both",
    chart: "",
    chartOf: "",
    statsBy: origin ?? "severity",
    statsMeasure: "",
    statsApdex: null,
    statsPlot: "",
    trace: "",
    traceAt: null,
    traceBeside: false,
    traceOrder: "slowest",
    sample: null,
    sampleTrace: "",
    sampleSlowField: "",
    sampleSlowOver: null,
  };
}
