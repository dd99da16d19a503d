import { exportMetrics, exportText } from "../../src-worker/engine/answers/exports.ts";
import { ask, foundNothing } from "../../src-worker/engine/ask.ts";
import { type Question, type Session, selectForGrouping } from "../../src-worker/engine/session.ts";
import type { Want } from "../../src-worker/engine/streamed-session.ts";
import { lineWriter } from "../../src-worker/format/export.ts";
import { parseField, parseFields } from "../../src-worker/language/parse-fields.ts";
import { nameOf } from "../../src-worker/language/stages/plan.ts";
import type { Filter, Measures, StatsRequest } from "../../src-worker/model/dataset.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import type { Field } from "../../src-worker/model/syntax.ts";
import type { Value } from "../../src-worker/model/value.ts";
import type { QueryOptions } from "../commands/query.ts";
import { contextOf, lookOf } from "./look.ts";
import { print, warn } from "./terminal.ts";

/** One of the things that the command can print. */
export interface Report {
  /** The field lists that it reads, by the flag that gave them. */
  fieldLists: Record<string, string>;
  /** The flag that asked for groups, which the stages then cannot. */
  groups?: string;
  /** What `print` will ask about the matches. Without it, every row is held. */
  want?(): Want;
  /** Gives false where `--fail-empty` is to fail. */
  print(session: Session, question: Question, signal: AbortSignal): Promise<boolean>;
}

const METRIC_BUCKETS = 120;
/** In effect no limit, and still a number that a database takes. */
const ALL_GROUPS = 2 ** 30;

async function printTable(options: QueryOptions, names: string[], rows: (Value | undefined)[][]): Promise<void> {
  const writer = lineWriter(options.format ?? "ndjson", names);
  await print(writer.header);
  for (const row of rows) await print(writer.line(row));
}

export function chosenFields({ fields: text }: QueryOptions): Field[] | undefined {
  const fields = text === undefined ? undefined : parseFields(text);
  if (fields?.length === 0) throw new UserError("--fields names no field");
  return fields;
}

/** Under a heading that stands out, where the answer is a table on a terminal. */
export async function printAnswer(answer: Parameters<typeof exportText>[0], options: QueryOptions): Promise<void> {
  let owesHeading = answer.shape !== "lines" && lookOf(options).hasColor;
  for await (const { text } of exportText(answer, options.format ?? "text")) {
    await print(owesHeading ? text.replace(/^[^\n]+/, "\x1b[1m$&\x1b[0m") : text);
    owesHeading &&= text === "";
  }
}

const hasMatches = async (session: Session, filter: Filter, signal: AbortSignal): Promise<boolean> =>
  (await session.select(filter).count(signal)) > 0;

function answerReport(options: QueryOptions): Report {
  const { limit, failEmpty } = options;
  const hasContext = contextOf(options) !== undefined;
  return {
    fieldLists: { "--fields": options.fields ?? "" },
    want: hasContext ? undefined : () => ({ type: "answer", fields: chosenFields(options), limit }),
    async print(session, question, signal) {
      const fields = chosenFields(options);
      const answer = await ask(session, question, { fields, limit }, signal);
      if (answer.rows && (hasContext || (answer.shape === "lines" && lookOf(options).isStyled))) {
        const { RowPrinter } = await import("./row-printer.ts");
        await new RowPrinter(session, options, fields, signal).print(
          answer.rows,
          question.filter,
          Math.min(answer.total, limit ?? answer.total),
        );
      } else await printAnswer(answer, options);
      for (const remark of answer.remarks) warn(remark);
      return !failEmpty || !(await foundNothing(session, question, answer, signal));
    },
  };
}

function countReport(options: QueryOptions, countBy: string): Report {
  return {
    fieldLists: { "--count-by": countBy },
    groups: "--count-by",
    want: () => ({ type: "values", field: parseField(countBy) }),
    async print(session, { filter }, signal) {
      const field = parseField(countBy);
      const selection = await selectForGrouping(session, filter, [field], signal);
      const { top } = await selection.values(field, options.limit ?? ALL_GROUPS, "", signal);
      const rows = top.map(({ value, count }) => [value, count]);
      await printTable(options, ["value", "count"], rows);
      return !options.failEmpty || hasMatches(session, filter, signal);
    },
  };
}

function statsReport(options: QueryOptions, groupByText: string): Report {
  const { measure: measureText = "", apdex, limit = ALL_GROUPS } = options;
  const figures: (keyof Measures)[] = measureText ? ["min", "mean", "p50", "p95", "p99", "max"] : [];
  if (apdex !== undefined) figures.push("apdex");
  const requestOf = (): StatsRequest & { groupBy: Field[] } => ({
    groupBy: parseFields(groupByText),
    measure: measureText ? parseField(measureText) : undefined,
    apdexThreshold: apdex,
    limit,
  });
  return {
    fieldLists: { "--stats": groupByText, "--measure": measureText },
    groups: "--stats",
    want: () => ({ type: "stats", request: requestOf() }),
    async print(session, { filter }, signal) {
      const request = requestOf();
      const groupBy: Field[] = request.groupBy;
      const selection = await selectForGrouping(session, filter, groupBy, signal);
      const groups = await selection.stats(request, signal);
      const rows = groups.map(({ values, count, failed, measures }) => [
        ...values,
        count,
        failed,
        failed / count,
        ...figures.map((figure) => measures?.[figure] ?? null),
      ]);
      await printTable(options, [...groupBy.map(nameOf), "count", "failed", "error_ratio", ...figures], rows);
      return !options.failEmpty || hasMatches(session, filter, signal);
    },
  };
}

export function reportFor(options: QueryOptions): Report {
  const { countBy, stats, measure, apdex, metrics, groupBy } = options;
  if (apdex !== undefined && measure === undefined) throw new UserError("--apdex needs --measure");
  if (measure !== undefined && (countBy ?? metrics)) throw new UserError("--measure goes with --stats");
  if (countBy !== undefined) return countReport(options, countBy);
  if (stats !== undefined || measure !== undefined) return statsReport(options, stats ?? "");
  if (metrics === undefined) return answerReport(options);
  return {
    fieldLists: { "--group-by": groupBy },
    groups: "--metrics",
    async print(session, { filter }, signal) {
      const wanted = { groupBy, buckets: METRIC_BUCKETS, format: metrics };
      // Dynatrace's requests have many lines each, so an empty line ends one.
      const bodies = await exportMetrics(session, filter, wanted, signal);
      if (bodies.length > 0) await print(`${bodies.join(metrics === "otlp" ? "\n" : "\n\n")}\n`);
      return !options.failEmpty || hasMatches(session, filter, signal);
    },
  };
}
