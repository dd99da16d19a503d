import type { StoreDataset } from "../../aggregate/store-dataset.ts";
import { printPath } from "../../language/print.ts";
import { alertPlanOf } from "../../language/stages/alert-plan.ts";
import { sourceFieldsOf } from "../../language/stages/plan.ts";
import { type AlertRule, firesOnLack, type Measure } from "../../model/alerts.ts";
import { countOf } from "../../model/count-of.ts";
import type { Dataset } from "../../model/dataset.ts";
import { ALL_TIME, type TimeRange, UNIT_MS } from "../../model/time.ts";
import type { Session } from "../session.ts";
import { AskingGauge, Criterion, type Gauge, rangeOf, SlicedGauge } from "./gauge.ts";
import { type KnownShape, PatternGauge } from "./pattern-gauge.ts";
import { type Change, floorTo, stepsOf, Trigger } from "./trigger.ts";

/** After a gap in reading, the windows of at most this long are still judged. */
const CATCH_UP_MS = 10 * UNIT_MS.m;
/** How far a line's time may be ahead of the clock. */
const AHEAD_MS = 5 * UNIT_MS.m;
/** How much history a rule on new patterns asks for, to learn from. */
const LEARNING_MS = UNIT_MS.h;
const TABLE_STEP_MS = 10_000;
const TABLE_CATCH_UP_WINDOWS = 20;
const TABLE_ERROR_ROWS = 5000;
const STRAYS_SHOWN_MS = UNIT_MS.h;

/** A rule, and how far it has come. */
export interface Progress {
  /** From 0. A rule that is changed gets another. */
  serial: number;
  rule: AlertRule;
  /** When the rule was made. */
  sinceMs: number;
  /** Null unless it is firing. */
  firedMs: number | null;
  /** The end of the last window that was judged. */
  checkedMs: number | null;
  /** Null until they have been learned. */
  shapes: KnownShape[] | null;
}

export interface Finding {
  /** Why the rule cannot be judged, or not in full. */
  problem: string | null;
  remarks: string[];
  /** Each time that it fired or resolved, oldest first. */
  changes: (Change & { measure: Measure })[];
  latest?: { atMs: number; measure: Measure };
  shapes?: KnownShape[];
}

export function troubled(problem: string): Finding {
  return { problem, remarks: [], changes: [] };
}

function lastEndOf({ waitSeconds }: AlertRule, stepMs: number, nowMs: number): number {
  return floorTo(nowMs - waitSeconds * 1000, stepMs);
}

function checkedBy({ rule, checkedMs }: Progress, stepMs: number, nowMs: number): number {
  const lastEndMs = lastEndOf(rule, stepMs, nowMs);
  return floorTo(Math.max(checkedMs ?? lastEndMs - stepMs, lastEndMs - Math.max(CATCH_UP_MS, stepMs)), stepMs);
}

/** The oldest time that a rule needs rows from. */
export function neededFromMs(progress: Progress, nowMs: number): number {
  const { rule, shapes, sinceMs } = progress;
  const fromMs = checkedBy(progress, stepsOf(rule)[0]!, nowMs) - rule.windowSeconds * 1000;
  const learns = rule.condition.type === "new_pattern" && shapes === null;
  return learns ? Math.min(fromMs, Math.max(sinceMs, nowMs - CATCH_UP_MS) - LEARNING_MS) : fromMs;
}

/** One rule at work. It keeps `progress` up to date, so that a later run can go on from there. */
export class RuleRun {
  private readonly criterion: Criterion;
  private readonly gauge: Gauge;
  private readonly patterns: PatternGauge | undefined;
  private readonly trigger: Trigger;
  private readonly stepMs: number;
  private checkedMs: number;
  /** The fields that the query names and that no row has had. */
  private unseen: string[][];
  /** History before this time is in the gauge already. */
  private historyFromMs = Number.NEGATIVE_INFINITY;
  /** Before this time there were matches with no time, which cannot be put in a window. */
  private timedFromMs = Number.NEGATIVE_INFINITY;
  private isWhole = false;
  private hasRows = false;
  private strays = { rows: 0, lastMs: 0 };

  /** With a `table`, the rule asks it. Otherwise it is given the rows. */
  constructor(
    readonly progress: Progress,
    columns: readonly string[],
    nowMs: number,
    private readonly table?: Session,
  ) {
    const { rule, sinceMs, shapes, firedMs } = progress;
    const plan = alertPlanOf(rule, columns);
    const steps = stepsOf(rule);
    this.criterion = new Criterion(rule, plan);
    this.stepMs = (table && steps.findLast((step) => step <= TABLE_STEP_MS)) || steps[0]!;
    this.checkedMs = checkedBy(progress, this.stepMs, nowMs);
    if (rule.condition.type === "new_pattern") {
      this.patterns = new PatternGauge(this.criterion, sinceMs, shapes ?? [], table && TABLE_ERROR_ROWS);
    }
    this.gauge =
      this.patterns ??
      (table ? new AskingGauge(this.criterion, table, true) : new SlicedGauge(this.criterion, this.stepMs, true));
    this.gauge.pass(this.checkedMs);
    this.trigger = new Trigger(rule, firedMs);
    this.unseen = sourceFieldsOf(plan.written).map(({ path }) => path);
  }

  /**
   * Prepares for another reading of the source, and gives the time that it needs history from. What it has judged stays,
   * since the source may no longer have those rows. Undefined where it has nothing whole to go on from.
   */
  resume(nowMs: number): number | undefined {
    const { progress, checkedMs, stepMs } = this;
    if (!this.isWhole || checkedBy(progress, stepMs, nowMs) !== checkedMs) return undefined;
    this.gauge.rewind();
    this.historyFromMs = checkedMs;
    return checkedMs;
  }

  /** `extent` holds the times of the rows, each of which is given once. */
  async take(
    rows: StoreDataset,
    extent: TimeRange | null,
    isLive: boolean,
    nowMs: number,
    signal: AbortSignal,
  ): Promise<void> {
    const { criterion, gauge } = this;
    const fromMs = this.checkedMs + this.stepMs - criterion.windowMs;
    const open = rangeOf(isLive ? fromMs : Math.max(fromMs, this.historyFromMs), nowMs + AHEAD_MS);
    const countIn = (range: TimeRange): Promise<number> => criterion.select(rows, range).count(signal);
    const isPast = !extent || extent.to! <= open.from!;
    if (this.patterns || !isPast) await gauge.take(rows, this.patterns ? ALL_TIME : open, isLive, signal);
    if (isLive || !isPast) await this.lookForFields(rows, ALL_TIME, signal);
    if (this.patterns) return;
    if (!isLive && !this.isWhole && rows.store.chunks.some(({ untimed }) => untimed > 0)) {
      if ((await countIn(ALL_TIME)) > (extent ? await countIn(extent) : 0)) this.timedFromMs = nowMs;
    }
    if (!isLive || !extent || (extent.from! >= open.from! && extent.to! <= open.to!)) return;
    const strays = (await countIn(ALL_TIME)) - (await countIn(open));
    if (strays > 0) this.strays = { rows: this.strays.rows + strays, lastMs: nowMs };
  }

  /**
   * Judges the windows that have ended. While rows are `lacking`, the rule can fire on those that came, but cannot
   * resolve. Those windows are judged again once the rest is there.
   */
  async check(nowMs: number, lacking: string | null, signal: AbortSignal): Promise<Finding> {
    const { progress, stepMs, trigger, gauge } = this;
    const { rule } = progress;
    const lastEndMs = lastEndOf(rule, stepMs, nowMs);
    const finding: Finding = { problem: lacking, remarks: [], changes: [] };
    const oldestMs = checkedBy({ ...progress, checkedMs: this.checkedMs }, stepMs, nowMs);
    this.isWhole &&= oldestMs === this.checkedMs;
    this.pass(oldestMs);
    if (lastEndMs <= this.checkedMs) return { ...finding, remarks: this.remarks(nowMs) };
    if (this.table) await this.fetch(this.table, lastEndMs, nowMs, signal);
    // A database is spared the windows that overlap the ones around them.
    const strideMs = this.table ? this.criterion.windowMs : stepMs;
    const missed = Math.ceil((lastEndMs - this.checkedMs) / strideMs) - 1;
    const earlier = lacking !== null ? 0 : this.table ? Math.min(missed, TABLE_CATCH_UP_WINDOWS) : missed;
    const mayFireOnPart = trigger.firedMs === null && !firesOnLack(rule.condition);
    for (let atMs = lastEndMs - earlier * strideMs; atMs <= lastEndMs; atMs += strideMs) {
      if (lacking !== null && !mayFireOnPart) break;
      const measure = await gauge.read(atMs, signal);
      if (lacking !== null && !measure.holds) break;
      finding.latest = { atMs, measure };
      // Rows that the window may lack would only add to a count.
      const isSure =
        atMs - this.criterion.windowMs >= this.timedFromMs || measure.holds !== firesOnLack(rule.condition);
      if (isSure) finding.changes.push(...trigger.step(atMs, measure.holds).map((change) => ({ ...change, measure })));
    }
    if (finding.latest) {
      this.pass(lastEndMs);
      this.isWhole ||= lacking === null;
      finding.shapes = this.patterns?.unsaved();
      progress.firedMs = trigger.firedMs;
      progress.checkedMs = lastEndMs;
      progress.shapes = finding.shapes ?? progress.shapes;
    }
    return { ...finding, remarks: this.remarks(nowMs) };
  }

  private pass(endMs: number): void {
    if (endMs === this.checkedMs) return;
    this.checkedMs = endMs;
    this.gauge.pass(endMs);
  }

  private async fetch(table: Session, endMs: number, nowMs: number, signal: AbortSignal): Promise<void> {
    const range = rangeOf(neededFromMs({ ...this.progress, checkedMs: this.checkedMs }, nowMs), endMs);
    await this.gauge.take(table, range, false, signal);
    await this.lookForFields(table.dataset, range, signal);
  }

  private async lookForFields(rows: Dataset, range: TimeRange, signal: AbortSignal): Promise<void> {
    const unseen: string[][] = [];
    for (const path of this.unseen) if (!(await rows.hasRoot(path, range, signal))) unseen.push(path);
    [this.unseen, this.hasRows] = [unseen, true];
  }

  private remarks(nowMs: number): string[] {
    if (nowMs - this.strays.lastMs > STRAYS_SHOWN_MS) this.strays.rows = 0;
    const unseen = this.hasRows ? new Set(this.unseen.map(printPath)) : [];
    const remarks = [...unseen].map((name) => `No row so far has a field "${name}"`);
    if (this.strays.rows > 0) {
      remarks.push(
        `Left out ${countOf(this.strays.rows, "matching row")} whose time fell in no open window. Wait longer for late lines, or check the source's time zone`,
      );
    }
    if (this.checkedMs - this.criterion.windowMs < this.timedFromMs) {
      remarks.push("Lines with no time count from when they came, so this window lacks those that were there before");
    }
    if (this.patterns?.wasSampled) remarks.push(`Patterns come from a sample of ${countOf(TABLE_ERROR_ROWS, "error")}`);
    return remarks;
  }
}
