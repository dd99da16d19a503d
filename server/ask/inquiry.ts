import { unknownInPlan, unknownNames } from "../../src-worker/engine/answers/fields.ts";
import { remarksOnQuery } from "../../src-worker/engine/answers/remarks.ts";
import { describeProblem } from "../../src-worker/engine/load/load.ts";
import { type Question, questionOf, type Reading, type Session } from "../../src-worker/engine/session.ts";
import { describeDiagnostic } from "../../src-worker/language/faults.ts";
import { parseFields } from "../../src-worker/language/parse-fields.ts";
import { parsePlan } from "../../src-worker/language/stages/parse-plan.ts";
import { scopeOf, splitStages } from "../../src-worker/language/stages/plan.ts";
import { countOf } from "../../src-worker/model/count-of.ts";
import { type Diagnostic, LanguageError, UserError } from "../../src-worker/model/errors.ts";
import { stringifyJson } from "../../src-worker/model/json.ts";
import { scopeKeysOf } from "../../src-worker/model/source/parts.ts";
import type { Field } from "../../src-worker/model/syntax.ts";
import {
  type Clock,
  formatNanos,
  joinNanos,
  type Nanos,
  parseTimeText,
  resolveRange,
  type TimeRange,
  UNBOUNDED,
} from "../../src-worker/model/time.ts";
import { ExactNumber, isMap, type Value } from "../../src-worker/model/value.ts";
import { DEMO_SOURCE, type Job, QueryFault } from "./questions.ts";

export interface InquiryPorts {
  signal: AbortSignal;
  open(reading: Omit<Reading, "memoryBudgetBytes">): Promise<Session>;
  /** Sends a piece of a streamed answer. */
  write(text: string): Promise<void>;
}

const BRIEF_LENGTH = 400;
/** A folder may hold thousands of files that cannot be read. */
const MAX_PROBLEMS = 10;
/** A double holds any number of this many digits. */
const EXACT_DIGITS = 15;

/** Names the key in a fault of its text. */
function parsing<T>(key: string, text: string, parse: (text: string) => T): T {
  try {
    return parse(text);
  } catch (error) {
    if (error instanceof LanguageError) refuse(key, text, [error.diagnostic]);
    throw error;
  }
}

function refuse(key: string, text: string, [fault]: Diagnostic[]): void {
  if (fault) throw new QueryFault(`${key}: ${describeDiagnostic(fault, text)}`);
}

export function timeText(time: Nanos | null): string {
  return time === null ? UNBOUNDED : formatNanos(time).replace(/000000Z$/, "Z");
}

/** What every answer does around its own work: it reads the source, checks the query, and owns up to what it lacks. */
export class Inquiry {
  readonly clock: Clock;
  readonly signal: AbortSignal;
  range: TimeRange;
  private session: Session | undefined;
  private readonly remarks: string[] = [];
  private truncated = false;
  private cutValues = 0;
  private readonly maxLength: number;

  constructor(
    readonly job: Job,
    readonly ports: InquiryPorts,
  ) {
    const { request } = job.asked;
    this.signal = ports.signal;
    this.clock = { nowMs: Date.now(), timeZone: request.timeZone ?? "UTC" };
    const from = request.from ?? (job.source.slug === DEMO_SOURCE.slug && !request.to ? "now-1h" : undefined);
    this.range = resolveRange(from, request.to, this.clock);
    const usual = job.manner === "brief" ? BRIEF_LENGTH : Number.POSITIVE_INFINITY;
    this.maxLength = ("maxLength" in request ? request.maxLength : undefined) ?? usual;
  }

  instant(at: string | undefined): Nanos | undefined {
    const time = at === undefined ? undefined : parseTimeText(at, this.clock);
    if (at === undefined || time !== undefined) return time;
    throw new UserError(`"at" is not a time: "${at}". Use epoch milliseconds, ISO text, now or now-15m`);
  }

  /** Reads the source. A mistyped query does not wait for that, and is parsed again once the columns are known. */
  async open(
    text: string,
    fieldsText?: string,
  ): Promise<{ session: Session; question: Question; fields: Field[] | undefined }> {
    const { job, range, clock, signal } = this;
    const { name, request } = job.asked;
    const { stages } = parsing("ask", text, (written) => parsePlan(written, []));
    if (name !== "ask" && splitStages(stages).group) {
      throw new QueryFault(`ask: ${name} works on rows, so its query cannot group them`);
    }
    const fields = fieldsText === undefined ? undefined : parsing("fields", fieldsText, parseFields);
    if (fields?.length === 0) throw new QueryFault("fields: it names no field");

    const { scope = {} } = request;
    const session = await this.ports.open({
      sources: [job.source],
      range,
      scope,
      follow: false,
      // These two go beyond the rows that match.
      query: name === "context" || name === "trace" ? undefined : text,
      timeZone: clock.timeZone,
    });
    this.session = session;
    await session.finished;
    signal.throwIfAborted();
    const { error } = session.status();
    if (error !== null) throw new UserError(error);
    this.noteIdleScope(Object.keys(scope));

    // Where the stages choose the columns, the fields choose among those, as a last stage.
    const chooses = fields && scopeOf(stages).closedBy;
    const query = chooses ? `${text} | fields ${fieldsText}` : text;
    const plan = parsing("ask", query, (written) => parsePlan(written, session.dataset.columns));
    refuse("ask", query, await unknownInPlan(session, plan, query, range, signal));
    if (fields && fieldsText && !chooses) {
      const made = scopeOf(plan.stages).names;
      refuse("fields", fieldsText, await unknownNames(session, fields, fieldsText, range, signal, made, true));
    }
    for (const remark of await remarksOnQuery(session, query, range, signal))
      this.remark(describeDiagnostic(remark, query));
    return { session, question: questionOf(session, { query, range, clock }), fields: chooses ? undefined : fields };
  }

  remark(...remarks: string[]): void {
    this.remarks.push(...remarks);
  }

  /** A remark on something that the reply lacks. */
  omit(remark: string): void {
    this.truncated = true;
    this.remark(remark);
  }

  firstOf<T>(items: T[], limit: number, noun: string, total = items.length): T[] {
    const kept = items.slice(0, limit);
    if (kept.length < total) this.omit(`These are the first ${kept.length} of ${countOf(total, noun)}`);
    return kept;
  }

  cutText(text: string): string {
    if (text.length <= this.maxLength) return text;
    this.cutValues++;
    return `${text.slice(0, this.maxLength).replace(/[\ud800-\udbff]$/, "")}…`;
  }

  /** An agent's client parses numbers as doubles, so one that would lose digits there goes as text. */
  cut(value: Value): Value {
    if (value instanceof ExactNumber) {
      return this.job.manner === "brief" && value.text.length > EXACT_DIGITS ? value.text : value;
    }
    if (typeof value === "string") return this.cutText(value);
    if (!Array.isArray(value) && !isMap(value)) return value;
    if (this.maxLength < Number.POSITIVE_INFINITY) {
      const text = stringifyJson(value);
      if (text.length > this.maxLength) return this.cutText(text);
    }
    if (this.job.manner !== "brief") return value;
    return Array.isArray(value)
      ? value.map((item) => this.cut(item))
      : Object.fromEntries(Object.entries(value).map(([key, member]) => [key, this.cut(member)]));
  }

  /** The explorer with these of its URL's parameters. The range is pinned, so that it shows the same rows later. */
  link(view: Record<string, string | undefined>): string {
    const { job, range, clock } = this;
    const all = { v: "2", from: timeText(range.from), to: timeText(range.to), timeZone: clock.timeZone, ...view };
    const params = new URLSearchParams(
      Object.entries(all).filter((entry): entry is [string, string] => entry[1] !== undefined),
    );
    if (range.to === null && range.from !== null) params.set("to", this.openEnd());
    for (const [key, values] of Object.entries(job.asked.request.scope ?? {})) {
      for (const value of values) params.append(`ctx_${key}`, value);
    }
    return `${job.home}sources/${job.source.slug}/explore?${params}`;
  }

  /** Whether some of the source's streams could not be read. */
  get isIncomplete(): boolean {
    return this.session?.problems.some(({ failure }) => failure) ?? false;
  }

  /** Call it last, since some problems come up in answering. */
  admissions(): { truncated: boolean; remarks: string[] } {
    if (this.session) this.noteLosses(this.session);
    if (this.cutValues > 0) {
      this.omit(`Cut ${countOf(this.cutValues, "value")} after ${this.maxLength} characters. maxLength sets that`);
    }
    return { truncated: this.truncated || this.isIncomplete, remarks: [...new Set(this.remarks)] };
  }

  /** The present, unless the rows or the range begin later than this clock says. */
  private openEnd(): string {
    const now = joinNanos(Date.now());
    const newest = this.session?.status().extent?.to ?? now;
    return newest > now || (this.range.from ?? now) > now ? UNBOUNDED : timeText(now);
  }

  private noteIdleScope(keys: string[]): void {
    const levels = scopeKeysOf(this.job.source);
    for (const key of keys.filter((one) => !levels.includes(one) && !/_(?:selector|filter)$/.test(one))) {
      this.remark(`scope: "${key}" is not among this source's keys (${levels.join(", ") || "none"})`);
    }
  }

  private noteLosses(session: Session): void {
    const { counts, evicted } = session.status();
    const { from, to } = this.range;
    const problems = session.problems.toSorted((a, b) => Number(b.failure) - Number(a.failure));
    this.remark(...problems.slice(0, MAX_PROBLEMS).map(describeProblem));
    if (problems.length > MAX_PROBLEMS)
      this.remark(`${countOf(problems.length - MAX_PROBLEMS, "more problem")} came up`);
    if (evicted && (from === null || evicted.completeFrom === null || evicted.completeFrom > from)) {
      const complete =
        evicted.completeFrom === null ? "" : ` Those from ${timeText(evicted.completeFrom)} on all count.`;
      this.omit(
        `The oldest ${countOf(evicted.rows, "row")} did not fit in memory, and the answer lacks them.${complete} Narrow the range or the scope`,
      );
    }
    if (counts.cut > 0) this.omit(`Overlong entries were cut: ${counts.cut}`);
    if (counts.failed > 0) this.remark(`${countOf(counts.failed, "row")} failed an operator and stayed as read`);
    if (counts.untimed > 0 && (from !== null || to !== null)) {
      this.remark(`The range leaves out ${countOf(counts.untimed, "row")} with no time`);
    }
  }
}
