import { unknownInPlan, unknownNames } from "../../src-worker/engine/answers/fields.ts";
import { remarksOnQuery } from "../../src-worker/engine/answers/remarks.ts";
import { describeProblem } from "../../src-worker/engine/load/load.ts";
import { questionOf, type Session } from "../../src-worker/engine/session.ts";
import { describeDiagnostic } from "../../src-worker/language/faults.ts";
import { parseFields } from "../../src-worker/language/parse-fields.ts";
import { parseQuery } from "../../src-worker/language/parse-query.ts";
import { parsePlan } from "../../src-worker/language/stages/parse-plan.ts";
import { scopeOf, splitStages } from "../../src-worker/language/stages/plan.ts";
import { splitPlan } from "../../src-worker/language/stages/split.ts";
import { fieldsOfQuery } from "../../src-worker/language/walk.ts";
import { type Diagnostic, LanguageError, UserError } from "../../src-worker/model/errors.ts";
import type { Plan } from "../../src-worker/model/plan.ts";
import type { FieldRef, Query } from "../../src-worker/model/syntax.ts";
import { localTimeZone, resolveRange, type TimeRange } from "../../src-worker/model/time.ts";
import type { QueryOptions } from "../commands/query.ts";
import { OWN_REACH, openSources, sourcesFor } from "./open-sources.ts";
import { type Report, reportFor } from "./reports.ts";
import { guardAgainstRunaways } from "./runaway-guard.ts";
import { exitWhenPipeCloses, warn, withProgress } from "./terminal.ts";

interface Flags {
  /** Of `--query`. */
  filter: Query;
  ask: string;
  plan: Plan;
  lists: { flag: string; text: string; fields: FieldRef[] }[];
}

/** Names the flag in a fault of its text. */
function parseFlag<T>(flag: string, text: string, parse: (text: string) => T): T {
  try {
    return parse(text);
  } catch (error) {
    throw error instanceof LanguageError
      ? new UserError(`${flag}: ${describeDiagnostic(error.diagnostic, text)}`)
      : error;
  }
}

/** What the flags ask. Where the stages choose the columns, `--fields` chooses among those, as a last stage. */
function parseFlags(options: QueryOptions, report: Report, columns: readonly string[]): Flags {
  const filter = parseFlag("--query", options.query, (text) => parseQuery(text, columns));
  const lists = Object.entries(report.fieldLists).map(([flag, text]) => ({
    flag,
    text,
    fields: parseFlag(flag, text, parseFields),
  }));
  const parseAsk = (ask: string): Pick<Flags, "ask" | "plan"> => ({
    ask,
    plan: parseFlag("--ask", ask, (text) => parsePlan(text, columns)),
  });
  const asked = parseAsk(options.ask ?? "");
  const { stages } = asked.plan;
  if (report.groups && splitStages(stages).group) {
    throw new UserError(`--ask groups the rows already, so it does not go with ${report.groups}`);
  }
  const chooses = !report.groups && options.fields && scopeOf(stages).closedBy;
  return chooses
    ? { filter, lists: [], ...parseAsk(`${asked.ask} | fields ${options.fields}`) }
    : { filter, lists, ...asked };
}

async function refuseUnknownNames(
  session: Session,
  { filter, ask, plan, lists }: Flags,
  query: string,
  range: TimeRange,
  signal: AbortSignal,
): Promise<void> {
  const refuse = (flag: string, [unknown]: Diagnostic[]): void => {
    if (unknown) throw new UserError(`${flag}: ${new LanguageError(unknown).message}`);
  };
  refuse("--query", await unknownNames(session, fieldsOfQuery(filter), query, range, signal));
  refuse("--ask", await unknownInPlan(session, plan, ask, range, signal));
  const made = scopeOf(plan.stages).names;
  for (const { flag, text, fields } of lists)
    refuse(flag, await unknownNames(session, fields, text, range, signal, made));
}

/** `--query` was released before there were stages, and reads them as words. */
function hintAtAsk(query: string): boolean {
  const [stage] = splitPlan(query).segments;
  if (stage)
    warn(`--query is a filter, which reads "| ${stage.word.text}" as words to search for. For stages, use --ask`);
  return stage !== undefined;
}

/** Each call says the problems that have come up since the last: some do in reading, and others in answering. */
function problemTeller(session: Session): () => void {
  const told = new Set<string>();
  return () => {
    for (const message of session.problems.map(describeProblem)) {
      if (!told.has(message)) warn(message);
      told.add(message);
    }
  };
}

/** Says on standard error what the output does not show. */
function noteLosses(session: Session, range: TimeRange): void {
  const { counts } = session.status();
  const bounded = range.from !== null || range.to !== null;
  if (counts.cut > 0) warn(`${counts.cut} overlong entries were cut`);
  if (counts.failed > 0) warn(`${counts.failed} rows failed an operator and were kept as they were`);
  if (counts.untimed > 0 && bounded) warn(`${counts.untimed} rows have no time, so they are outside the range`);
}

export async function runQuery(files: string[], options: QueryOptions): Promise<void> {
  exitWhenPipeCloses();
  guardAgainstRunaways();
  const { signal } = new AbortController();
  const clock = { nowMs: Date.now(), timeZone: localTimeZone() };
  const range = resolveRange(options.from, options.to, clock);
  const report = reportFor(options);
  const wantsAsk = hintAtAsk(options.query);
  // A mistyped query should not wait for a long read. It is parsed again once the columns are known.
  parseFlags(options, report, []);

  const sources = await sourcesFor(files, options.source);
  const { scope } = options;
  const reading = {
    sources,
    range,
    scope,
    follow: false,
    timeZone: clock.timeZone,
    memoryBudgetBytes: Number.POSITIVE_INFINITY,
  };
  const session = await openSources(reading, OWN_REACH, signal);
  await withProgress(session.finished, () => session.status());
  const { error } = session.status();
  if (error !== null) throw new UserError(error);

  const tell = problemTeller(session);
  tell();
  const flags = parseFlags(options, report, session.dataset.columns);
  await refuseUnknownNames(session, flags, options.query, range, signal);
  for (const [flag, text] of Object.entries({ "--query": wantsAsk ? "" : options.query, "--ask": flags.ask })) {
    for (const remark of await remarksOnQuery(session, text, signal))
      warn(`${flag}: ${describeDiagnostic(remark, text)}`);
  }
  const question = questionOf(session, { query: flags.ask, range, clock });
  const asked = question.filter.query;
  const query: Query = options.ask === undefined ? flags.filter : { type: "and", terms: [flags.filter, asked] };
  await report.print(session, { ...question, filter: { ...question.filter, query } }, signal);
  noteLosses(session, range);
  tell();
  // The streams that could be read were printed, and the status still tells a script that some could not.
  if (session.problems.some(({ failure }) => failure)) process.exitCode = 2;
}
