import { unknownInPlan, unknownNames } from "../../src-worker/engine/answers/fields.ts";
import { remarksOnQuery } from "../../src-worker/engine/answers/remarks.ts";
import { type Question, questionOf, type Session } from "../../src-worker/engine/session.ts";
import type { Foreseen } from "../../src-worker/engine/streamed-session.ts";
import { describeDiagnostic } from "../../src-worker/language/faults.ts";
import { parseFields } from "../../src-worker/language/parse-fields.ts";
import { parseQuery } from "../../src-worker/language/parse-query.ts";
import { parsePlan } from "../../src-worker/language/stages/parse-plan.ts";
import { scopeOf, sourceFieldsOf, splitStages } from "../../src-worker/language/stages/plan.ts";
import { splitPlan } from "../../src-worker/language/stages/split.ts";
import { fieldsOfQuery } from "../../src-worker/language/walk.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import type { Plan, Stage } from "../../src-worker/model/plan.ts";
import type { FieldRef, Query } from "../../src-worker/model/syntax.ts";
import type { TimeRange } from "../../src-worker/model/time.ts";
import type { QueryOptions } from "../commands/query.ts";
import { type CommandSession, parseFlag, refuseUnknown, withSession } from "./command-session.ts";
import { contextOf } from "./look.ts";
import { chosenFields, type Report, reportFor } from "./reports.ts";
import { warn } from "./terminal.ts";

interface Flags {
  /** Of `--query`. */
  filter: Query;
  ask: string;
  plan: Plan;
  lists: { flag: string; text: string; fields: FieldRef[] }[];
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
  refuseUnknown("--query", await unknownNames(session, fieldsOfQuery(filter), query, range, signal));
  refuseUnknown("--ask", await unknownInPlan(session, plan, ask, range, signal));
  const made = scopeOf(plan.stages).names;
  for (const { flag, text, fields } of lists)
    refuseUnknown(flag, await unknownNames(session, fields, text, range, signal, made, flag === "--fields"));
}

/** `--query` was released before there were stages, and reads them as words. */
function hintAtAsk(query: string): boolean {
  const [stage] = splitPlan(query).segments;
  if (stage)
    warn(`--query is a filter, which reads "| ${stage.word.text}" as words to search for. For stages, use --ask`);
  return stage !== undefined;
}

function questionFor({ session, range, clock }: CommandSession, flags: Flags, options: QueryOptions): Question {
  const question = questionOf(session, { query: flags.ask, range, clock });
  const asked = question.filter.query;
  const query: Query = options.ask === undefined ? flags.filter : { type: "and", terms: [flags.filter, asked] };
  return { ...question, filter: { ...question.filter, query } };
}

/** A tail has no end to wait for, and neighbours are those in time. */
function refuseUnsuited({ filter, plan, lists }: Flags, options: QueryOptions): void {
  const refuse = (flags: string, types: Stage["type"][]): void => {
    const stage = plan.stages.find(({ type }) => types.includes(type));
    if (stage) throw new UserError(`--ask: "| ${stage.text}" does not go with ${flags}`);
  };
  if (contextOf(options)) refuse("-A, -B or -C, which print the rows around each match", ["group", "sort"]);
  if (!options.follow) return;
  refuse("--follow, since it needs the last row. --limit N starts with the newest N", [
    "group",
    "sort",
    "dedup",
    "head",
  ]);
  const fields = [...fieldsOfQuery(filter), ...sourceFieldsOf(plan), ...lists.flatMap((list) => list.fields)];
  if (fields.some(({ path }) => path[0] === "pattern")) {
    throw new UserError("--follow holds no rows to find patterns in. Search for the pattern's words instead");
  }
}

/** Gives false where `--fail-empty` is to fail. */
export async function runQuery(files: string[], options: QueryOptions): Promise<boolean> {
  const report = reportFor(options);
  const wantsAsk = hintAtAsk(options.query);
  // A mistyped query should not wait for a long read. It is parsed again once the columns are known.
  refuseUnsuited(parseFlags(options, report, []), options);

  const remark = async ({ session, range, signal }: CommandSession, flags: Flags): Promise<void> => {
    for (const [flag, text] of Object.entries({ "--query": wantsAsk ? "" : options.query, "--ask": flags.ask })) {
      for (const one of await remarksOnQuery(session, text, range, signal))
        warn(`${flag}: ${describeDiagnostic(one, text)}`);
    }
  };
  if (options.follow) {
    let isChecked = false;
    const { follow } = await import("./run-follow.ts");
    return follow(files, options, chosenFields(options), async (opened) => {
      const { session, range, signal } = opened;
      const flags = parseFlags(options, report, session.dataset.columns);
      const { holdsRows, rows } = session.status();
      if (!isChecked && (rows > 0 || !holdsRows)) {
        isChecked = true;
        // A line that is still to come may have the field, but a table says what it has.
        await refuseUnknownNames(session, flags, options.query, range, signal).catch((error: unknown) => {
          if (!(error instanceof UserError && holdsRows)) throw error;
          warn(error.message.replace("No row has", "No row so far has"));
        });
        await remark(opened, flags);
      }
      return questionFor(opened, flags, options).filter;
    });
  }

  const foresee = (opened: CommandSession): Foreseen | undefined => {
    const flags = parseFlags(options, report, opened.session.dataset.columns);
    const listed = flags.lists.flatMap((list) => list.fields);
    const fields = [...fieldsOfQuery(flags.filter), ...sourceFieldsOf(flags.plan), ...listed];
    return report.want && { question: questionFor(opened, flags, options), want: report.want(), fields };
  };
  let found = false;
  const answer = async (opened: CommandSession): Promise<void> => {
    const { session, range, signal } = opened;
    const flags = parseFlags(options, report, session.dataset.columns);
    await refuseUnknownNames(session, flags, options.query, range, signal);
    await remark(opened, flags);
    found = await report.print(session, questionFor(opened, flags, options), signal);
  };
  // A match's neighbours need not match, so no source may be read for the query alone.
  await withSession(files, contextOf(options) ? { ...options, ask: "" } : options, answer, foresee);
  return found;
}
