import type { ContextRequest, Filter, Selection, Statement, TableDataset } from "../../model/dataset.ts";
import { messageOf } from "../../model/errors.ts";
import { Recent } from "../../model/recent.ts";
import { ROW_COLUMNS, type Row } from "../../model/row.ts";
import { SharedAnswer } from "../../model/shared-answer.ts";
import type { Nanos, TimeRange } from "../../model/time.ts";
import type { SpanTable } from "../../model/traces.ts";
import { sleep } from "../../model/waiting.ts";
import { type Description, type Transport, toWireSpan } from "../protocol.ts";
import { readContext } from "./context.ts";
import { Link } from "./link.ts";
import { SortedSelection, TableSelection } from "./selection.ts";
import { spanTable } from "./span-table.ts";
import { writeFilter } from "./wire.ts";

const POLL_MS = 1000;
const MAX_RETRY_MS = 15_000;
/** A paused view holds still for this many changes, which is over a day of them. */
const KEPT_MARKS = 100_000;

/**
 * Rows stay in the table, so following it only has to notice that it grew. Nothing is queued that could be lost or
 * doubled, and a late row appears in its place.
 */
class ClickHouseDataset implements TableDataset {
  mark = 0;
  /** A table does not say when a row arrived, so a mark stands for the end of the times seen by then. */
  private readonly endByMark = new Map<number, Nanos>();
  private countBySecond = new Map<number, number>();
  private readonly roots = new Recent<SharedAnswer<boolean>>(100);

  constructor(
    private readonly link: Link,
    private readonly description: Description,
  ) {}

  get columns(): readonly string[] {
    return this.description.columns;
  }

  get streamFields(): string {
    return this.description.streamFields;
  }

  get caveats(): readonly string[] {
    return this.description.caveats;
  }

  get spans(): SpanTable | undefined {
    return this.description.hasSpans ? spanTable(this.link) : undefined;
  }

  select(filter: Filter): Selection {
    const end = filter.asOf === undefined ? undefined : this.endByMark.get(filter.asOf);
    const { from, to } = filter.range;
    const range = end !== undefined && (to === null || end < to) ? { from, to: end } : filter.range;
    const Kind = filter.stages?.some(({ type }) => type === "sort") ? SortedSelection : TableSelection;
    return new Kind(this.link, this.description, writeFilter({ ...filter, range }));
  }

  context(request: ContextRequest, signal: AbortSignal): Promise<Row[]> {
    return readContext(this.link, this.description, request, signal);
  }

  async hasRoot(path: string[], within: TimeRange, signal: AbortSignal): Promise<boolean> {
    if ([...ROW_COLUMNS, ...this.columns].includes(path[0] ?? "")) return true;
    const range = toWireSpan(within);
    const search = (shared: AbortSignal): Promise<boolean> => this.link.ask({ ask: "exists", range, path }, shared);
    return this.roots.get([range, path], () => new SharedAnswer(search)).get(signal);
  }

  statements(): Statement[] {
    return this.link.statements;
  }

  async follow(onChange: (problem: string | null) => void, signal: AbortSignal): Promise<void> {
    let failures = 0;
    while (!signal.aborted) {
      try {
        const grew = await this.poll(signal);
        // Rows that came during an outage may be older than a poll looks back.
        if (!grew && failures > 0) this.mark++;
        if (grew || failures > 0) onChange(null);
        failures = 0;
      } catch (error) {
        if (signal.aborted) return;
        failures++;
        onChange(messageOf(error));
      }
      // An abort ends the loop, and is no failure.
      await sleep(Math.min(POLL_MS * 2 ** failures, MAX_RETRY_MS), signal).catch(() => {});
    }
  }

  private async poll(signal: AbortSignal): Promise<boolean> {
    const { seconds, newest } = await this.link.ask({ ask: "recent" }, signal);
    const grew = seconds.some(([second, count]) => count > (this.countBySecond.get(second) ?? 0));
    this.countBySecond = new Map(seconds);
    if (grew) this.mark++;
    if (!this.endByMark.has(this.mark)) {
      this.endByMark.set(this.mark, (BigInt(newest) + 1n) * BigInt(this.description.nanosPerTick));
      this.endByMark.delete(this.mark - KEPT_MARKS);
    }
    return grew;
  }
}

export async function openDataset(transport: Transport, signal: AbortSignal): Promise<TableDataset> {
  const link = new Link(transport);
  return new ClickHouseDataset(link, await link.ask({ ask: "describe" }, signal));
}
