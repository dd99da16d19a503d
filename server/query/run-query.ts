import { unknownNames } from "../../src-worker/engine/answers/fields.ts";
import { remarksOnQuery } from "../../src-worker/engine/answers/remarks.ts";
import { describeProblem } from "../../src-worker/engine/load/load.ts";
import { filterOf, type Session } from "../../src-worker/engine/session.ts";
import { describeDiagnostic } from "../../src-worker/language/faults.ts";
import { parseFields } from "../../src-worker/language/parse-fields.ts";
import { parseQuery } from "../../src-worker/language/parse-query.ts";
import { fieldsOfQuery } from "../../src-worker/language/walk.ts";
import { LanguageError, UserError } from "../../src-worker/model/errors.ts";
import type { FieldRef } from "../../src-worker/model/syntax.ts";
import { localTimeZone, resolveRange, type TimeRange } from "../../src-worker/model/time.ts";
import type { QueryOptions } from "../commands/query.ts";
import { OWN_REACH, openSources, sourcesFor } from "./open-sources.ts";
import { reportFor } from "./reports.ts";
import { guardAgainstRunaways } from "./runaway-guard.ts";
import { exitWhenPipeCloses, warn, withProgress } from "./terminal.ts";

type Written = { flag: string; text: string; fields: FieldRef[] };

function parseFlags(query: string, fieldLists: Record<string, string>, columns: readonly string[]): Written[] {
  return Object.entries({ "--query": query, ...fieldLists }).map(([flag, text]) => {
    try {
      return { flag, text, fields: flag === "--query" ? fieldsOfQuery(parseQuery(text, columns)) : parseFields(text) };
    } catch (error) {
      throw error instanceof LanguageError
        ? new UserError(`${flag}: ${describeDiagnostic(error.diagnostic, text)}`)
        : error;
    }
  });
}

async function refuseUnknownNames(
  session: Session,
  written: Written[],
  range: TimeRange,
  signal: AbortSignal,
): Promise<void> {
  for (const { flag, text, fields } of written) {
    const [unknown] = await unknownNames(session, fields, text, range, signal);
    if (unknown) throw new UserError(`${flag}: ${new LanguageError(unknown).message}`);
  }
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
  // A mistyped query should not wait for a long read. It is parsed again once the columns are known.
  parseFlags(options.query, report.fieldLists, []);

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
  await refuseUnknownNames(
    session,
    parseFlags(options.query, report.fieldLists, session.dataset.columns),
    range,
    signal,
  );
  for (const remark of await remarksOnQuery(session, options.query, signal)) {
    warn(`--query: ${describeDiagnostic(remark, options.query)}`);
  }
  await report.print(session, filterOf(session, { query: options.query, range, clock, order: "oldest" }), signal);
  noteLosses(session, range);
  tell();
  // The streams that could be read were printed, and the status still tells a script that some could not.
  if (session.problems.some(({ failure }) => failure)) process.exitCode = 2;
}
