import { parseQuery } from "../../language/parse-query.ts";
import { parsePlan } from "../../language/stages/parse-plan.ts";
import { scopeOf, splitStages, withWheres } from "../../language/stages/plan.ts";
import { splitPlan } from "../../language/stages/split.ts";
import type { Statement } from "../../model/dataset.ts";
import { UserError } from "../../model/errors.ts";
import type { RowStage } from "../../model/plan.ts";
import type { Client, Result } from "../connection/client.ts";
import type { WireFilter } from "../protocol.ts";
import type { Layout } from "../schema/layout.ts";
import { compileFilter } from "../sql/filter.ts";
import { indexHint } from "../sql/index-hint.ts";
import { rawCondition } from "../sql/raw-condition.ts";
import { Matches } from "../sql/stages/matches.ts";
import { type Sql, TRUE } from "../sql/syntax.ts";
import { TableRow } from "../sql/table-row.ts";

const NO_FILTER: WireFilter = { query: "", range: { from: null, to: null }, clock: { nowMs: 0, timeZone: "UTC" } };

function parseRowStages(text: string, columns: readonly string[]): RowStage[] {
  const { rowStages, group } = splitStages(parsePlan(text, columns).stages);
  if (!group && text.slice(0, splitPlan(text).filterEnd).trim() === "") return rowStages;
  throw new UserError('filter.stages must start with "|", and hold no stage that groups');
}

/** Writes and runs the statements that answer one request. Their own names start with `__`, to shadow no column. */
export class Scan {
  readonly row: TableRow;
  readonly statements: Statement[] = [];
  readonly matches: Matches;
  readonly columnNames: string[];
  /** Of the fields that the filter's stages make. */
  readonly madeNames: readonly string[];

  constructor(
    private readonly client: Client,
    readonly layout: Layout,
    filter: WireFilter | undefined,
    readonly signal: AbortSignal,
  ) {
    const { query: text, stages: stagesText = "", range, clock, rawSql } = filter ?? NO_FILTER;
    const row = new TableRow(layout);
    this.row = row;
    this.columnNames = layout.columns.map(({ name }) => name);
    const query = parseQuery(text, this.columnNames);
    const stages = parseRowStages(stagesText, this.columnNames);
    const firstOther = stages.findIndex(({ type }) => type !== "where");
    this.matches = new Matches(row, clock, [
      row.time.inRange(range),
      indexHint(row.sql, layout.textIndexes, withWheres(query, firstOther < 0 ? stages : stages.slice(0, firstOther))),
      compileFilter(row, query, clock),
      rawSql?.trim() ? rawCondition(row.sql, rawSql, layout.columns) : TRUE,
    ]);
    for (const stage of stages) this.matches.apply(stage);
    this.madeNames = scopeOf(stages).names;
  }

  /** Reads the table's matches that also meet `conditions`. A statement holds one of these. */
  select(columns: readonly Sql[], ...conditions: Sql[]): Sql {
    return this.matches.select(columns, conditions);
  }

  async run(purpose: string, statement: Sql): Promise<Result> {
    const { secrets, ...query } = this.row.sql.finish(statement);
    const result = await this.client.run(purpose, query, this.signal, this.layout.settings);
    for (const name of secrets) result.statement.parameters[name] = "(a masking pattern)";
    this.statements.push(result.statement);
    return result;
  }
}
