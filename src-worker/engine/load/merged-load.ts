import { EVERY_ROW } from "../../language/stages/plan.ts";
import type { TableDataset } from "../../model/dataset.ts";
import { messageOf, UserError } from "../../model/errors.ts";
import type { Feed, FeedRequest } from "../../model/feed.ts";
import { can, descriptorOf } from "../../model/kinds/kinds.ts";
import { PART_COLUMN } from "../../model/kinds/merged.ts";
import { MAX_LAYOUTS } from "../../model/layout.ts";
import { withClocks } from "../../model/source/clocks.ts";
import { scopeOfPart } from "../../model/source/parts.ts";
import type { ConnectedSource, Source } from "../../model/source/source.ts";
import { joinNanos, type TimeRange } from "../../model/time.ts";
import { type RecordedSpan, TRACE_REACH_MS } from "../../model/traces.ts";
import { Backoff, sleep } from "../../model/waiting.ts";
import { pipelineOf } from "../optional-stages.ts";
import { FeedLoad } from "./feed-load.ts";
import type { Destination } from "./intake.ts";
import { describeProblem, type Load, type Problem } from "./load.ts";
import { MANY_ROWS, Narrowing } from "./narrowing.ts";
import { TableReading } from "./table-feed.ts";

/** A table's rows come masked, with their levels, and as its operators show them. */
const NO_RULES = { masking: [], operators: [], clocks: undefined, severity_rules: { extract: [], remap: [] } };

export interface Surroundings {
  request: FeedRequest;
  /** What will be asked, with any stages. A part that is too large to read whole is read for this alone. */
  query?: string;
  destination: Destination;
  fit(feed: Feed): Feed;
}

/** Reads a table as it would lines. */
export function tableLoad(
  source: Source,
  open: (signal: AbortSignal) => Promise<TableDataset>,
  { request, destination, fit }: Surroundings,
  part?: string,
  narrowing?: Narrowing,
): Load {
  // A table's row takes several times the room of a line.
  const maxRows = Number.isFinite(destination.store.budgetBytes) ? MANY_ROWS : Number.POSITIVE_INFINITY;
  const feed: Feed = async function* (wanted, signal) {
    const pipeline = await pipelineOf(source, { nowMs: Date.now(), timeZone: wanted.timeZone });
    const table = await open(signal);
    const query = narrowing ? await narrowing.ofTable(table, wanted.range, signal) : EVERY_ROW;
    if (query) yield* new TableReading(table, query, pipeline, wanted, maxRows, signal).events();
    else yield { type: "listed" };
  };
  return new FeedLoad({ ...source, ...NO_RULES }, fit(feed), request, destination, part);
}

/** A `Supply`, as far as a part needs it. */
interface PartSupply {
  type: string;
  feed?: Feed;
  open?(signal: AbortSignal): Promise<TableDataset>;
}

/** A query is about the rows as they are shown. A back end sees them before operators, and a store before masking. */
function isNarrowable(part: Source): boolean {
  return part.operators.length === 0 && (can(part, "isTable") || (can(part, "isStore") && part.masking.length === 0));
}

interface Part {
  slug: string;
  load: Load;
  narrowing: Narrowing | undefined;
  failure?: string;
}

/** Reads each part of a merged source by its own rules. One that fails leaves the others be. */
export class MergedLoad implements Load {
  /** Those of every part, so that a query stays valid while a part has no rows. A table's join once it answers. */
  readonly columns: string[] = [PART_COLUMN];
  private readonly parts: Part[];
  private readonly absent: Problem[];
  private readonly tables = new Map<string, TableDataset>();
  private readonly range: TimeRange;
  private readonly follows: boolean;
  private whole: Source;

  constructor(whole: ConnectedSource, supplyOf: (part: ConnectedSource) => Promise<PartSupply>, around: Surroundings) {
    const { found = [], absent = [] } = whole.parts ?? {};
    const { range, scope } = around.request;
    const chosen = (scope[PART_COLUMN] ?? []).flatMap((text) => text.split(","));
    const unknown = chosen.filter((slug) => !found.some((part) => part.slug === slug));
    const messages = [...absent, ...unknown.map((slug) => ({ message: `No part is named "${slug}"`, failure: true }))];
    const read = found.filter(({ slug = "" }) => chosen.length === 0 || chosen.includes(slug));
    if (read.length === 0) throw new UserError(messages.map(({ message }) => message).join("\n") || "It has no parts");
    this.whole = whole;
    this.range = range;
    this.follows = around.request.follow;
    this.absent = messages.map((problem) => ({ stream: "", ...problem }));
    this.addColumns(read.flatMap((part) => descriptorOf(part).columns));
    this.parts = read.map((part) => {
      const slug = part.slug ?? "";
      const request = { ...around.request, scope: scopeOfPart(scope, slug) };
      // A viewer's clocks name files.
      const source = can(part, "namesFiles") ? withClocks(part, whole.clocks ?? []) : part;
      const narrowing = isNarrowable(part) ? new Narrowing(slug, around.query ?? "", this.columns) : undefined;
      return { slug, narrowing, load: this.loadOf(source, () => supplyOf(part), { ...around, request }, narrowing) };
    });
  }

  /** With the layouts of its parts, which a snapshot needs to read their fields. */
  get source(): Source {
    const layouts = this.parts.flatMap(({ load }) => load.source.layouts ?? []).slice(0, MAX_LAYOUTS);
    return layouts.length > 0 ? { ...this.whole, layouts } : this.whole;
  }

  set source(whole: Source) {
    this.whole = whole;
  }

  get problems(): Problem[] {
    const own = this.parts.flatMap(({ slug, load, failure, narrowing }) => {
      const all = [...(failure ? [{ stream: "", message: failure, failure: true }] : []), ...load.problems];
      if (narrowing?.remark) all.push({ stream: "", message: narrowing.remark, failure: false });
      return all.map((problem) => ({ ...problem, stream: slug, message: `${slug}: ${describeProblem(problem)}` }));
    });
    return [...this.absent, ...own];
  }

  /** A part that finds nothing to read, and no fault, has answered too. */
  get readsAny(): boolean {
    return this.working.some(({ load }) => load.readsAny || !load.problems.some(({ failure }) => failure));
  }

  get bytesRead(): number {
    return this.parts.reduce((sum, { load }) => sum + load.bytesRead, 0);
  }

  get progress(): number | null {
    const shares = this.parts.map(({ load, failure }) => (failure ? 1 : load.progress));
    if (shares.every((share) => share === null)) return null;
    return shares.reduce<number>((sum, share) => sum + (share ?? 0), 0) / shares.length;
  }

  get caughtUp(): boolean {
    return this.working.every(({ load }) => load.caughtUp || load.reconnecting !== null);
  }

  /** Another range is another try for a part that failed. */
  get ignoresRange(): boolean {
    return this.parts.every(({ load, failure }) => load.ignoresRange && !failure);
  }

  get reconnecting(): string | null {
    const down = this.working.filter(({ load }) => load.reconnecting !== null);
    const why = down[0]?.load.reconnecting;
    if (!why) return null;
    return down.length === this.parts.length ? why : `${down.map(({ slug }) => slug).join(", ")}: ${why}`;
  }

  answers(query = ""): boolean {
    const isWhole = ({ problems }: Load): boolean => !problems.some(({ failure }) => failure);
    return this.working.every(({ load, narrowing }) => narrowing?.serves(query, isWhole(load)) ?? true);
  }

  async run(changed: () => void, signal: AbortSignal): Promise<void> {
    await Promise.all(this.parts.map((part) => this.runPart(part, changed, signal)));
  }

  /** From the parts that have a table of spans. It looks around the range that was read. */
  readonly spans = async (traceId: string, signal: AbortSignal): Promise<RecordedSpan[]> => {
    const [{ from, to }, reach] = [this.range, joinNanos(TRACE_REACH_MS)];
    const range = { from: from === null ? null : from - reach, to: to === null ? null : to + reach };
    const found = [...this.tables.values()].map((table) => table.spans?.spans(traceId, range, signal) ?? []);
    return (await Promise.all(found)).flat();
  };

  /** A tail tries a part again that has sent nothing yet, since it would repeat no row. It ends with its last part. */
  private async runPart(part: Part, changed: () => void, signal: AbortSignal): Promise<void> {
    for (const backoff = new Backoff(2000, 30_000); ; await sleep(backoff.nextMs(), signal)) {
      const failed = new AbortController();
      const heard = (): void => {
        if (!failed.signal.aborted) part.failure = undefined;
        changed();
      };
      try {
        return await part.load.run(heard, AbortSignal.any([signal, failed.signal]));
      } catch (error) {
        signal.throwIfAborted();
        failed.abort();
        part.failure = messageOf(error);
        changed();
      }
      if (!this.follows || part.load.bytesRead > 0 || this.working.length === 0) return;
    }
  }

  private get working(): Part[] {
    return this.parts.filter(({ failure }) => !failure);
  }

  private addColumns(names: readonly string[]): void {
    for (const name of names) if (!this.columns.includes(name)) this.columns.push(name);
  }

  /** A part's supply is asked for as it is read, so that a fault there is that part's alone. */
  private loadOf(
    source: Source,
    supplied: () => Promise<PartSupply>,
    around: Surroundings,
    narrowing?: Narrowing,
  ): Load {
    const { slug = "" } = source;
    const misfit = (): Error => new Error(`The supply of ${slug} does not fit its kind`);
    if (can(source, "isTable")) {
      const open = async (signal: AbortSignal): Promise<TableDataset> => {
        const supply = await supplied();
        if (!supply.open) throw misfit();
        const table = await supply.open(signal);
        this.tables.set(slug, table);
        this.addColumns(table.columns);
        return table;
      };
      return tableLoad(source, open, around, slug, narrowing);
    }
    const feed: Feed = async function* (request, signal) {
      const supply = await supplied();
      if (!supply.feed) throw misfit();
      yield* supply.feed(request, signal);
    };
    return new FeedLoad(
      source,
      around.fit(narrowing?.ofStore(source, feed) ?? feed),
      around.request,
      around.destination,
      slug,
    );
  }
}
