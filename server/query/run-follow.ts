import type { Session } from "../../src-worker/engine/session.ts";
import { Tail } from "../../src-worker/engine/tail.ts";
import type { Filter } from "../../src-worker/model/dataset.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import type { Field } from "../../src-worker/model/syntax.ts";
import { resolveRange } from "../../src-worker/model/time.ts";
import type { QueryOptions } from "../commands/query.ts";
import { type CommandSession, finish, prepare, problemTeller } from "./command-session.ts";
import { contextOf } from "./look.ts";
import { RowPrinter } from "./row-printer.ts";
import { scratchFile } from "./scratch-file.ts";
import { showProgress, warn } from "./terminal.ts";

/** A reader of the output that has stalled does not keep the command from ending. */
const LAST_ROWS_MS = 500;

const RECENT = "now-15m";

/** A database may hold more than could ever be read before the tail begins. */
function hasEndlessPast(source: ConnectedSource): boolean {
  return can(source, "isTable") || can(source, "isStore") || (source.parts?.found.some(hasEndlessPast) ?? false);
}

/** Stops the source, so that the rows it held back are printed and its programs end, and then dies of the signal. */
function stopOnSignal(session: Session): () => void {
  let die = (): void => {};
  for (const name of ["SIGINT", "SIGTERM"] as const) {
    process.once(name, () => {
      die = () => process.kill(process.pid, name);
      setTimeout(die, LAST_ROWS_MS);
      session.stop();
    });
  }
  return () => die();
}

function linkTeller(session: Session): () => void {
  let told: string | null = null;
  return () => {
    const { reconnecting } = session.status();
    if (reconnecting !== told) warn(reconnecting === null ? "Connected again" : `${reconnecting}. Trying again`);
    told = reconnecting;
  };
}

/** Prints matches as they come, until the source ends. Gives whether there were any. */
export async function follow(
  files: string[],
  options: QueryOptions,
  chosen: Field[] | undefined,
  filterFor: (opened: CommandSession) => Promise<Filter>,
): Promise<boolean> {
  const { reading, open, ...setting } = await prepare(files, options);
  if (options.from === undefined && reading.sources.some(hasEndlessPast)) {
    setting.range = resolveRange(RECENT, undefined, setting.clock);
    warn(`Starting at ${RECENT}. --from sets another time`);
  }
  const { signal } = setting;
  const tail = new Tail();
  const hasContext = contextOf(options) !== undefined;
  const query = hasContext ? undefined : reading.query;
  const session = await open({ ...reading, range: setting.range, query, follow: true }, tail.ports);
  if (hasContext && !session.status().holdsRows) {
    throw new UserError("On a table, -A, -B and -C do not go with --follow");
  }
  const dieIfAsked = stopOnSignal(session);
  const printer = new RowPrinter(session, options, chosen, signal);
  const tellers = [problemTeller(session), linkTeller(session)];
  const filter = (): Promise<Filter> =>
    filterFor({ ...setting, session, clock: { ...setting.clock, nowMs: Date.now() } });
  const { limit = Number.POSITIVE_INFINITY } = options;
  // The session counts only the rows that it still holds.
  const endProgress = showProgress(() => ({ ...session.status(), rows: undefined }));
  let printed = 0;
  try {
    const scratch = hasContext ? undefined : scratchFile();
    for await (const round of tail.rounds(session, { filter, limit, scratch, warn }, signal)) {
      endProgress();
      for (const tell of tellers) tell();
      printed += await printer.print(round.matches, round.filter);
    }
  } finally {
    endProgress();
  }
  finish(session, setting.range);
  dieIfAsked();
  return printed > 0;
}
