import type { Statement } from "../../model/dataset.ts";
import { UserError } from "../../model/errors.ts";
import type { Answers, Ask, RequestOf, Transport, WireRow } from "../protocol.ts";
import type { RowId } from "./wire.ts";

const KEPT_STATEMENTS = 30;
const KEPT_ROWS = 2000;

/** Asks a table, and remembers the latest statements and rows. */
export class Link {
  statements: Statement[] = [];
  private rows: WireRow[] = [];
  private shape: string | undefined;

  constructor(private readonly transport: Transport) {}

  async ask<A extends Ask>(request: RequestOf<A> & { ask: A }, signal: AbortSignal): Promise<Answers[A]> {
    const { answer, statements, shape } = await this.transport(request, signal);
    this.shape ??= shape;
    if (shape !== this.shape) throw new UserError("The table's columns have changed. Reload the page");
    // Only the latest poll is kept, or polls would soon be all there is to see.
    const replaced = request.ask === "recent" ? statements[0]?.purpose : undefined;
    const kept = this.statements.filter(({ purpose }) => purpose !== replaced);
    this.statements = [...kept, ...statements].slice(-KEPT_STATEMENTS);
    if (request.ask === "rows" || request.ask === "sorted_rows") {
      this.rows = [...this.rows, ...(answer as Answers["rows"]).rows].slice(-KEPT_ROWS);
    }
    return answer as Answers[A];
  }

  /** Spares the details of a row on screen a query. */
  recentRow({ tick, hash, copy }: RowId): WireRow | undefined {
    return this.rows.findLast((row) => row.hash === hash && row.tick === tick && row.copy === copy);
  }
}
