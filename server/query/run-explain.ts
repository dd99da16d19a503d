import { explain } from "../../src-worker/engine/answers/explain.ts";
import { unknownNames } from "../../src-worker/engine/answers/fields.ts";
import { withoutControls } from "../../src-worker/format/export.ts";
import { parseQuery } from "../../src-worker/language/parse-query.ts";
import { fieldsOfQuery } from "../../src-worker/language/walk.ts";
import { countOf } from "../../src-worker/model/count-of.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import type { Explanation, Suspect } from "../../src-worker/model/suspects.ts";
import { type Clock, formatNanos, localTimeZone, type Nanos, parseTimeText } from "../../src-worker/model/time.ts";
import type { ExplainOptions } from "../commands/query.ts";
import { parseFlag, refuseUnknown, withSession } from "./command-session.ts";
import { print, warn } from "./terminal.ts";

const timeText = (time: Nanos | null): string => (time === null ? "all" : `${formatNanos(time).slice(0, 23)}Z`);

function suspectText({ service, score, follows, reasons }: Suspect, index: number): string {
  const heading = `${index + 1}. ${service}  (score ${score.toFixed(2)}${follows === null ? "" : `, follows ${follows}`})`;
  const lines = reasons.flatMap(({ text, query }) => [`   ${text}`, `     rows: ${query}`]);
  return [heading, ...lines].map((line) => `${withoutControls(line)}\n`).join("");
}

function suspectLine({ service, score, reasons }: Suspect): string {
  const brief = reasons.map(({ kind, text, query }) => ({ kind, text, query }));
  return `${withoutControls(JSON.stringify({ service, score, reasons: brief }))}\n`;
}

export async function printExplanation(
  { suspects, compared, foundOnset, remarks }: Explanation,
  format: ExplainOptions["format"],
): Promise<void> {
  if (compared && foundOnset) {
    const { range, rows } = compared.incident;
    warn(
      `Found the onset at ${timeText(range.from)}, and compared the ${countOf(rows, "row")} up to ${timeText(range.to)} with those before. --at sets another`,
    );
  }
  for (const remark of remarks) warn(remark);
  if (compared && suspects.length === 0) warn("No service differs from before by more than chance.");
  await print(format === "ndjson" ? suspects.map(suspectLine).join("") : suspects.map(suspectText).join("\n"));
}

function onsetOf(at: string | undefined, clock: Clock): Nanos | undefined {
  const time = at === undefined ? undefined : parseTimeText(at, clock);
  if (at === undefined || time !== undefined) return time;
  throw new UserError(`--at is not a time: "${at}". Use epoch milliseconds, ISO text, now or now-15m`);
}

export async function runExplain(files: string[], options: ExplainOptions): Promise<void> {
  // A mistake should not wait for a long read.
  const at = onsetOf(options.at, { nowMs: Date.now(), timeZone: localTimeZone() });
  parseFlag("--query", options.query, (text) => parseQuery(text, []));
  await withSession(files, options, async ({ session, range, clock, signal }) => {
    const query = parseFlag("--query", options.query, (text) => parseQuery(text, session.dataset.columns));
    refuseUnknown("--query", await unknownNames(session, fieldsOfQuery(query), options.query, range, signal));
    const incident = at === undefined ? undefined : { from: at, to: range.to };
    const explanation = await explain(
      session,
      { query, range, clock },
      { incident, baseline: { type: "before" } },
      signal,
    );
    await printExplanation(explanation, options.format);
  });
}
