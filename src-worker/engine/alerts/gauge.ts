import type { AlertPlan } from "../../language/stages/alert-plan.ts";
import { runStage, stagedTable } from "../../language/stages/evaluate.ts";
import { numberOf } from "../../language/stages/values.ts";
import type { AlertRule, Measure, SampleLine } from "../../model/alerts.ts";
import type { Dataset, Filter, Selection } from "../../model/dataset.ts";
import { UserError } from "../../model/errors.ts";
import { valueToText } from "../../model/json.ts";
import type { Table } from "../../model/plan.ts";
import type { Row } from "../../model/row.ts";
import { formatNanos, joinNanos, type TimeRange } from "../../model/time.ts";
import { withoutPatterns } from "../pattern-terms.ts";
import type { Session } from "../session.ts";
import { MAX_TALLIED, Tally } from "./tally.ts";

export const SAMPLE_LINES = 3;
export const LISTED_GROUPS = 5;
const MAX_TEXT_LENGTH = 400;

/** Works a rule's figure out from its matches. */
export interface Gauge {
  /** Takes rows in. `isLive` says that they were written just now, whatever their times. */
  take(rows: Pick<Dataset, "select">, range: TimeRange, isLive: boolean, signal: AbortSignal): Promise<void>;
  read(endMs: number, signal: AbortSignal): Promise<Measure>;
  /** No window that ends at this time or earlier will be read again. */
  pass(endMs: number): void;
  /** The rows from the end that was last passed will be given again. */
  rewind(): void;
}

export function rangeOf(fromMs: number, toMs: number): TimeRange {
  return { from: joinNanos(fromMs), to: joinNanos(toMs) };
}

export function cutText(text: string): string {
  if (text.length <= MAX_TEXT_LENGTH) return text;
  // Joining makes a copy. A slice would keep the whole text in memory.
  return [...text.slice(0, MAX_TEXT_LENGTH).replace(/[\ud800-\udbff]$/, ""), "…"].join("");
}

export function sampleOf({ time, severity, text }: Row): SampleLine {
  return { time: time === null ? null : formatNanos(time), severity, text: cutText(text) };
}

/** A rule with its query parsed. */
export class Criterion {
  readonly windowMs: number;
  private readonly matching: Pick<Filter, "query" | "stages">;

  constructor(
    readonly rule: AlertRule,
    readonly plan: AlertPlan,
    private readonly nowMs: () => number = Date.now,
  ) {
    this.windowMs = rule.windowSeconds * 1000;
    // Templates are mined from the rows at hand, and would come out otherwise here than where the query was written.
    const { query, stages = [] } = withoutPatterns({ query: plan.filter, stages: plan.rowStages }, "In an alert");
    this.matching = stages.length > 0 ? { query, stages } : { query };
  }

  select(rows: Pick<Dataset, "select">, range: TimeRange): Selection {
    return rows.select({ ...this.matching, range, clock: { nowMs: this.nowMs(), timeZone: this.rule.timeZone } });
  }

  /** `table` is what the plan's first grouping gave for a window. */
  judge(table: Table): Measure {
    const { group, later, keys, figure, comparison, threshold } = this.plan;
    const clock = { nowMs: this.nowMs(), timeZone: this.rule.timeZone };
    const { rows } = later.reduce((staged, stage) => runStage(staged, stage, clock), stagedTable(group, table, clock));
    const sign = comparison.startsWith(">") ? 1 : -1;
    const worstFirst = rows
      .map(({ made = {} }) => ({ made, value: numberOf(made[figure]) }))
      .filter(({ value }) => !Number.isNaN(value))
      .sort((a, b) => sign * (b.value - a.value));
    const passing = worstFirst.filter(
      ({ value }) => sign * (value - threshold) > 0 || (comparison.endsWith("=") && value === threshold),
    );
    const groups = (keys.length > 0 ? passing.slice(0, LISTED_GROUPS) : []).map(({ made, value }) => ({
      label: cutText(keys.map((key) => `${key}=${valueToText(made[key])}`).join(", ")),
      value,
    }));
    return { value: worstFirst[0]?.value ?? null, holds: passing.length > 0, groups, lines: [] };
  }
}

/** For rows that pass by once. It keeps their figures by slice of time, and a few lines. */
export class SlicedGauge implements Gauge {
  private readonly tally: Tally;
  /** Oldest first. */
  private lines: { sliceMs: number; line: SampleLine }[] = [];
  private passedMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly criterion: Criterion,
    private readonly stepMs: number,
    private readonly keepsLines: boolean,
  ) {
    this.tally = new Tally(criterion.plan.group.aggregation, stepMs);
  }

  async take(rows: Pick<Dataset, "select">, range: TimeRange, _isLive: boolean, signal: AbortSignal): Promise<void> {
    const selection = this.criterion.select(rows, range);
    if ((await selection.count(signal)) === 0) return;
    const added = await this.tally.add(selection, signal);
    if (!this.keepsLines) return;
    let [newer, passed] = [0, 0];
    for (const [sliceMs, count] of [...added].reverse()) {
      const newest = await selection.rows("newest", newer, Math.min(count, SAMPLE_LINES), signal);
      this.lines.push(...newest.reverse().map((row) => ({ sliceMs, line: sampleOf(row) })));
      newer += count;
      if (sliceMs < this.passedMs) passed += count;
      if (passed >= SAMPLE_LINES) break;
    }
    const sorted = this.lines.sort((a, b) => a.sliceMs - b.sliceMs);
    // Each window that is still to be read needs only the last lines before its end.
    this.lines = sorted.filter(({ sliceMs }, at) => {
      const outdater = sorted[at + SAMPLE_LINES]?.sliceMs;
      return outdater === undefined || (outdater !== sliceMs && outdater >= this.passedMs);
    });
  }

  async read(endMs: number): Promise<Measure> {
    const fromMs = endMs - this.criterion.windowMs;
    const measure = this.criterion.judge(this.tally.table(fromMs, endMs));
    if (!measure.holds) return measure;
    const within = this.lines.filter(({ sliceMs }) => sliceMs >= fromMs && sliceMs < endMs);
    return { ...measure, lines: within.slice(-SAMPLE_LINES).map(({ line }) => line) };
  }

  pass(endMs: number): void {
    this.passedMs = endMs;
    this.tally.keep(endMs + this.stepMs - this.criterion.windowMs);
  }

  rewind(): void {
    this.tally.keep(Number.NEGATIVE_INFINITY, this.passedMs);
    this.lines = this.lines.filter(({ sliceMs }) => sliceMs < this.passedMs);
  }
}

/** For a table, which keeps its rows and is asked about each window. */
export class AskingGauge implements Gauge {
  constructor(
    private readonly criterion: Criterion,
    private readonly session: Session,
    private readonly keepsLines: boolean,
  ) {}

  async take(): Promise<void> {}

  async read(endMs: number, signal: AbortSignal): Promise<Measure> {
    const { criterion, session } = this;
    const { aggregation } = criterion.plan.group;
    const selection = criterion.select(session, rangeOf(endMs - criterion.windowMs, endMs));
    const table = await selection.aggregate({ ...aggregation, limit: aggregation.limit ?? MAX_TALLIED + 1 }, signal);
    if (table.rows.length > MAX_TALLIED) throw new UserError("The window holds too many groups. Narrow the query");
    const measure = criterion.judge(table);
    if (!measure.holds || !this.keepsLines || table.rowsIn === 0) return measure;
    const newest = await session.present(await selection.rows("newest", 0, SAMPLE_LINES, signal), [], signal);
    return { ...measure, lines: newest.reverse().map(sampleOf) };
  }

  pass(): void {}

  rewind(): void {}
}
