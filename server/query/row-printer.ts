import { answerWriter } from "../../src-worker/engine/answers/exports.ts";
import { shownRows } from "../../src-worker/engine/answers/rows.ts";
import { columnsOfRows } from "../../src-worker/engine/ask.ts";
import { Lister } from "../../src-worker/engine/listing.ts";
import type { Session } from "../../src-worker/engine/session.ts";
import { type Neighbour, Surroundings } from "../../src-worker/engine/surroundings.ts";
import { fieldValues } from "../../src-worker/format/values.ts";
import { nameOf, scopeOf } from "../../src-worker/language/stages/plan.ts";
import type { Filter } from "../../src-worker/model/dataset.ts";
import type { Row } from "../../src-worker/model/row.ts";
import type { Field } from "../../src-worker/model/syntax.ts";
import type { QueryOptions } from "../commands/query.ts";
import { contextOf, lookOf } from "./look.ts";
import { Painter } from "./paint.ts";
import { print } from "./terminal.ts";

type Writer = (rows: Neighbour[], filter: Filter) => Promise<string>;

/** Prints matches in the page's look, or with their neighbours, or as they come: whatever a plain export does not. */
export class RowPrinter {
  private readonly surroundings: Surroundings | undefined;
  private writer: Writer | undefined;

  constructor(
    private readonly session: Session,
    private readonly options: QueryOptions,
    private readonly chosen: Field[] | undefined,
    private readonly signal: AbortSignal,
  ) {
    const context = contextOf(options);
    this.surroundings = context && new Surroundings(context.before, context.after);
  }

  /** Gives how many matches it printed. A tail has no `total`. */
  async print(matches: AsyncIterable<Row[]>, filter: Filter, total?: number): Promise<number> {
    const { session, surroundings, signal } = this;
    const isStyled = lookOf(this.options).isStyled && !scopeOf(filter.stages ?? []).closedBy;
    this.writer ??= isStyled ? this.styledWriter(filter) : await this.plainWriter(filter);
    async function* alone(): AsyncIterable<Neighbour[]> {
      for await (const rows of matches) yield rows.map((row) => ({ row, isMatch: true, followsGap: false }));
    }
    let count = 0;
    for await (const rows of surroundings?.around(session, matches, total, signal) ?? alone()) {
      count += rows.filter(({ isMatch }) => isMatch).length;
      await print(await this.writer(rows, filter));
    }
    return count;
  }

  private styledWriter({ clock }: Filter): Writer {
    const lister = new Lister(this.session, this.chosen);
    const painter = new Painter(lookOf(this.options).hasColor, clock.timeZone);
    return async (rows, filter) => {
      const stored = rows.map(({ row }) => row);
      const lines = painter.lines(await lister.list(stored, filter, this.signal), (at) => !rows[at]?.isMatch);
      return lines.map((line, at) => (rows[at]?.followsGap ? painter.gap + line : line)).join("");
    };
  }

  private async plainWriter({ stages = [] }: Filter): Promise<Writer> {
    const { format = "text" } = this.options;
    const fields = columnsOfRows(stages, this.chosen);
    const shape = scopeOf(stages).closedBy ? "table" : "lines";
    const { header, write } = await answerWriter({ shape, columns: fields.map(nameOf) }, format);
    await print(header);
    return async (rows, filter) => {
      const stored = rows.map(({ row }) => row);
      const cells = await fieldValues(await shownRows(this.session, stored, fields, filter, this.signal), fields);
      const gaps = format === "text" ? rows.flatMap(({ followsGap }, at) => (followsGap ? [at] : [])) : [];
      return [0, ...gaps].map((from, block) => write(cells.slice(from, gaps[block]))).join("--\n");
    };
  }
}
