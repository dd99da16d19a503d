import { setFlagsFromString } from "node:v8";
import { installHelpers } from "../../src-worker/engine/load/helpers.ts";
import { describeProblem } from "../../src-worker/engine/load/load.ts";
import { openSession, type Ports } from "../../src-worker/engine/open.ts";
import type { Reading, Session } from "../../src-worker/engine/session.ts";
import { type Foreseen, StreamedSession, type Streaming } from "../../src-worker/engine/streamed-session.ts";
import { describeDiagnostic } from "../../src-worker/language/faults.ts";
import { upgradeQuery } from "../../src-worker/language/stages/upgrade.ts";
import { type Diagnostic, LanguageError, UserError } from "../../src-worker/model/errors.ts";
import { parseClockRules, withClocks } from "../../src-worker/model/source/clocks.ts";
import { type Clock, localTimeZone, resolveRange, type TimeRange } from "../../src-worker/model/time.ts";
import type { QueryOptions, ReadingOptions } from "../commands/query.ts";
import { commandHelpers } from "./command-helpers.ts";
import { OWN_REACH, openSources, sourcesFor } from "./open-sources.ts";
import { guardAgainstRunaways } from "./runaway-guard.ts";
import { scratchFile, temporaryDisk } from "./scratch-file.ts";
import { exitWhenPipeCloses, showProgress, warn } from "./terminal.ts";

/** What every command that reads logs does before and after its own answer. */

export interface CommandSession {
  session: Session;
  range: TimeRange;
  clock: Clock;
  signal: AbortSignal;
}

/** Names the flag in a fault of its text. */
export function parseFlag<T>(flag: string, text: string, parse: (text: string) => T): T {
  try {
    return parse(text);
  } catch (error) {
    throw error instanceof LanguageError
      ? new UserError(`${flag}: ${describeDiagnostic(error.diagnostic, text)}`)
      : error;
  }
}

export function refuseUnknown(flag: string, [unknown]: Diagnostic[]): void {
  if (unknown) throw new UserError(`${flag}: ${new LanguageError(unknown).message}`);
}

/** Each call says the problems that have come up since the last: some do in reading, and others in answering. */
export function problemTeller(session: Session): () => void {
  const told = new Set<string>();
  return () => {
    for (const message of session.problems.map(describeProblem)) {
      if (!told.has(message)) warn(message);
      told.add(message);
    }
  };
}

/** Says on standard error what the output does not show. */
export function finish(session: Session, range: TimeRange): void {
  const { counts } = session.status();
  const bounded = range.from !== null || range.to !== null;
  if (counts.cut > 0) warn(`${counts.cut} overlong entries were cut`);
  if (counts.failed > 0) warn(`${counts.failed} rows failed an operator and were kept as they were`);
  if (counts.untimed > 0 && bounded) warn(`${counts.untimed} rows have no time, so they are outside the range`);
  // The streams that could be read were printed, and the status still tells a script that some could not.
  if (session.problems.some(({ failure }) => failure)) process.exitCode = 2;
}

/** What the options say to read, and the way to open it. */
interface Prepared extends Omit<CommandSession, "session"> {
  reading: Reading;
  open(reading: Reading, ports?: Partial<Pick<Ports, "changed" | "lineSession">>): Promise<Session>;
}

export async function prepare(files: string[], options: ReadingOptions & Pick<QueryOptions, "ask">): Promise<Prepared> {
  exitWhenPipeCloses();
  guardAgainstRunaways();
  installHelpers(commandHelpers());
  const { signal } = new AbortController();
  const clock = { nowMs: Date.now(), timeZone: localTimeZone() };
  const range = resolveRange(options.from, options.to, clock);
  const clocks = parseClockRules(options.clock?.join(";") ?? "");
  const remote =
    options.url === undefined ? undefined : await (await import("../ask/as-page.ts")).reachAsPage(files, options);
  const sources = remote ? [remote.source] : await sourcesFor(files, options.source);
  const reading = {
    sources: sources.map((source) => withClocks(source, clocks)),
    range,
    scope: options.scope,
    // Every match passes each of the two.
    query: options.ask ?? upgradeQuery(options.query),
    follow: false,
    timeZone: clock.timeZone,
    memoryBudgetBytes: Number.POSITIVE_INFINITY,
  };
  const open: Prepared["open"] = (wanted, { changed = () => {}, lineSession } = {}) =>
    remote
      ? openSession(
          wanted,
          { supplyOf: remote.supplyOf, previews: false, disk: temporaryDisk(), changed, lineSession },
          signal,
        )
      : openSources(wanted, { ...OWN_REACH, isAlone: true }, signal, changed, lineSession);
  return { reading, open, range, clock, signal };
}

async function read({ reading, open }: Prepared, lineSession?: Ports["lineSession"]): Promise<Session> {
  const session = await open(reading, { lineSession });
  await session.finished.finally(showProgress(() => session.status()));
  const { error } = session.status();
  if (error !== null) throw new UserError(error);
  return session;
}

/** Holds no more rows than the foreseen question needs. */
async function readFor(foresee: Streaming["foresee"], prepared: Prepared): Promise<Session> {
  // V8 otherwise lets garbage grow to four times the live heap, which is more than all the rows that are held.
  setFlagsFromString("--heap-growing-percent=75");
  let streamed: StreamedSession | undefined;
  const session = await read(prepared, (...parts) => {
    streamed = new StreamedSession({ foresee, scratch: scratchFile() }, ...parts);
    return streamed;
  });
  if (!streamed?.isOutdated) return session;
  const { isPipe } = await import("../backends/file/pipes.ts");
  const pipes = await Promise.all(prepared.reading.sources.flatMap(({ include = [] }) => include).map(isPipe));
  if (!pipes.includes(true)) return read(prepared);
  throw new UserError(
    "A lone word of the query turned out to name a column, and a pipe cannot be read again. Put the word in quotes to search for it, or compare the column with a value",
  );
}

/**
 * Reads what the options name, lets `answer` print, and then says what was lost or could not be read. With `foresee`,
 * a large input is answered as it is read.
 */
export async function withSession(
  files: string[],
  options: ReadingOptions,
  answer: (opened: CommandSession) => Promise<void>,
  foresee?: (opened: CommandSession) => Foreseen | undefined,
): Promise<void> {
  const prepared = await prepare(files, options);
  const { range, clock, signal } = prepared;
  const session = await (foresee
    ? readFor((loading) => foresee({ session: loading, range, clock, signal }), prepared)
    : read(prepared));

  const tell = problemTeller(session);
  tell();
  await answer({ session, range, clock, signal }).finally(showProgress());
  finish(session, range);
  tell();
}
