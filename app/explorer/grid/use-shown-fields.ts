import { useMemo } from "react";
import { addRowStage } from "../../../src-worker/language/edit-query.ts";
import { faultOf } from "../../../src-worker/language/faults.ts";
import { parseFields } from "../../../src-worker/language/parse-fields.ts";
import { printFields } from "../../../src-worker/language/print.ts";
import { shownFields } from "../../../src-worker/language/stages/columns.ts";
import { parsePlan } from "../../../src-worker/language/stages/parse-plan.ts";
import { scopeOf, splitStages } from "../../../src-worker/language/stages/plan.ts";
import type { RowStage, SortKey } from "../../../src-worker/model/plan.ts";
import { useColumns, useSetting } from "../state/context.ts";
import type { ExplorerState } from "../state/explorer-state.ts";
import { withField } from "./field-list.ts";

/** What the stages before a query's grouping do to the grid's columns and order. */

type Shaping = Pick<ExplorerState, "query" | "fields">;

function rowStagesOf(query: string, columns: readonly string[]): RowStage[] {
  if (!query.includes("|") || faultOf(() => parsePlan(query, columns))) return [];
  return splitStages(parsePlan(query, columns).stages).rowStages;
}

/** The grid's field list: what a `fields` stage keeps, or else the box's with the made fields before its message. */
export function shownFieldsOf({ query, fields }: Shaping, columns: readonly string[]): string {
  const stages = rowStagesOf(query, columns);
  if (scopeOf(stages).closedBy) return printFields(shownFields(stages, []));
  if (stages.length === 0 || faultOf(() => parseFields(fields))) return fields;
  const chosen = parseFields(fields);
  const made = shownFields(stages, chosen).slice(chosen.length);
  return made.length === 0 ? fields : withField(fields, printFields(made));
}

/** Makes a change to the grid's field list where that list comes from: in the box, or in a `fields` stage. */
export function withColumnsEdited(
  state: Shaping,
  columns: readonly string[],
  change: (fields: string) => string,
): Partial<Shaping> {
  const stages = rowStagesOf(state.query, columns);
  const shown = shownFieldsOf(state, columns);
  if (scopeOf(stages).closedBy) {
    const shaping = stages.findLast((stage) => "definitions" in stage);
    if (shaping?.type !== "fields") return { query: addRowStage(state.query, `fields ${change(shown)}`) };
    const { from, to } = shaping.span;
    return {
      query: `${state.query.slice(0, from)}fields ${change(printFields(shaping.fields))}${state.query.slice(to)}`,
    };
  }
  const wanted = change(shown);
  if (shown === state.fields) return { fields: wanted };
  // A made field stays out of the box where it can, so that it goes when its stage does.
  const boxed = parseFields(state.fields).map(({ text }) => text);
  const made = parseFields(shown).flatMap(({ text }) => (boxed.includes(text) ? [] : [text]));
  const fields = printFields(parseFields(wanted).filter(({ text }) => !made.includes(text)));
  return { fields: fields && shownFieldsOf({ ...state, fields }, columns) === wanted ? fields : wanted };
}

export function useShownFields(): string {
  const [query, fields, columns] = [useSetting("query"), useSetting("fields"), useColumns()];
  return useMemo(() => shownFieldsOf({ query, fields }, columns), [query, fields, columns]);
}

export function useRowStages(): RowStage[] {
  const [query, columns] = [useSetting("query"), useColumns()];
  return useMemo(() => rowStagesOf(query, columns), [query, columns]);
}

/** What the rows are sorted by first, if not by time. */
export function sortKeyOf(stages: readonly RowStage[]): SortKey | undefined {
  return stages.findLast((stage) => stage.type === "sort")?.keys[0];
}

/** Whether a live tail keeps to the top of the grid, as it does for sorted rows, or else to its bottom. */
export function useFollowsTop(): boolean {
  const isSorted = sortKeyOf(useRowStages()) !== undefined;
  return useSetting("order") === "newest" || isSorted;
}
