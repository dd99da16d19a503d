import { closest } from "fastest-levenshtein";
import { nearest, replaceWith } from "../../language/faults.ts";
import { parseField } from "../../language/parse-fields.ts";
import { printPath } from "../../language/print.ts";
import { readPath } from "../../language/resolve.ts";
import { withMadeFields } from "../../language/stages/evaluate.ts";
import { EVERY_ROW, isMade, scopeOf, sourceFieldsOf } from "../../language/stages/plan.ts";
import type { Filter } from "../../model/dataset.ts";
import { type Diagnostic, UserError } from "../../model/errors.ts";
import { columnFor, isParsedField, notInSql } from "../../model/parsed.ts";
import type { Plan } from "../../model/plan.ts";
import { ROW_COLUMNS, type Row } from "../../model/row.ts";
import type { FieldRef } from "../../model/syntax.ts";
import { ALL_TIME, type TimeRange } from "../../model/time.ts";
import { isMap, type Value } from "../../model/value.ts";
import type { Facet, FieldInfo } from "../api.ts";
import { type Session, selectForGrouping } from "../session.ts";
import { choiceOf } from "./choices.ts";
import { rootFields, typeOf } from "./row-fields.ts";

const SAMPLE_ROWS = 1000;
const TABLE_SAMPLE_ROWS = 200;
const MAX_DEPTH = 6;
/** A map keyed by ids would otherwise list every id as a field. */
const MAX_FIELDS = 500;
/** Each takes a pass over every row. */
const MAX_UNKNOWN_NAMES = 5;

/** Calls back with each field of the row, nested ones too. */
export function visitFields(
  row: Row,
  sourceColumns: readonly string[],
  visit: (path: string[], value: Value, origin: FieldInfo["origin"]) => void,
): void {
  const descend = (path: string[], value: Value, origin: FieldInfo["origin"]): void => {
    visit(path, value, origin);
    if (!isMap(value) || path.length >= MAX_DEPTH) return;
    for (const [key, member] of Object.entries(value)) descend([...path, key], member, origin);
  };
  for (const { path, value, origin } of rootFields(row, sourceColumns)) descend(path, value, origin);
}

export async function listFields(
  session: Session,
  filter: Filter,
  signal: AbortSignal,
  sampleRows = SAMPLE_ROWS,
): Promise<FieldInfo[]> {
  const { columns } = session.dataset;
  const rows = withMadeFields(
    await session.select(filter).sample(sampleRows, signal),
    filter.stages ?? [],
    filter.clock,
  );
  const found = new Map<string, Omit<FieldInfo, "name" | "share"> & { path: string[]; rows: number }>();
  for (const name of [...ROW_COLUMNS, ...columns]) {
    const type = name === "attributes" || name === "resource" ? "map" : "text";
    const inEveryRow = type === "text" && !columns.includes(name);
    found.set(name, { path: [name], origin: "column", type, rows: inEveryRow ? rows.length : 0 });
  }
  for (const row of rows) {
    visitFields(row, columns, (path, value, origin) => {
      const key = path.join("\n");
      const field = found.get(key) ?? { path, origin, type: "text", rows: 0 };
      const type = typeOf(value);
      if (type !== "null") field.type = type;
      if (type !== "null" || origin !== "made") field.rows++;
      found.set(key, field);
    });
  }
  const rank = (origin: string): number => (origin === "made" ? -1 : Number(origin !== "column"));
  return [...found.values()]
    .sort((a, b) => rank(a.origin) - rank(b.origin) || (a.origin === "column" ? 0 : b.rows - a.rows))
    .slice(0, MAX_FIELDS)
    .map(({ path, origin, type, rows: count }) => ({
      name: printPath(path),
      origin,
      type,
      share: Math.min(1, count / (rows.length || 1)),
    }));
}

export async function facet(
  session: Session,
  filter: Filter,
  fieldText: string,
  limit: number,
  containing: string,
  signal: AbortSignal,
): Promise<Facet> {
  const field = parseField(fieldText);
  const selection = await selectForGrouping(session, filter, [field], signal);
  const { top, other } = await selection.values(field, limit, containing, signal);
  return {
    top: top.map(({ value, count }) => ({ ...choiceOf(field.text, value), count, missing: value === undefined })),
    other,
  };
}

export function everyRow(): Filter {
  return { query: EVERY_ROW, range: ALL_TIME, clock: { nowMs: Date.now(), timeZone: "UTC" } };
}

/** None from a table, where a sample of all time is a costly query. */
export async function sampleOfAllRows(session: Session, signal: AbortSignal): Promise<Row[]> {
  return session.status().holdsRows ? session.select(everyRow()).sample(SAMPLE_ROWS, signal) : [];
}

export async function knownNames(session: Session, signal: AbortSignal): Promise<string[]> {
  if (!session.status().holdsRows) return [...ROW_COLUMNS, ...session.dataset.columns];
  const fields = await listFields(session, everyRow(), signal);
  return fields.map(({ name }) => name);
}

/** What other tools call the columns that every row has here. */
const OTHER_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^(?:(?:log|detected)[._]?)?(?:level|lvl)$/i, "severity"],
  [/^[@_]?(?:timestamp|time|ts)$/i, "time"],
  [/^[@_]?(?:message|msg|raw|text)$/i, "body"],
];

function unknownName({ path, span }: FieldRef, text: string, known: string[]): Diagnostic {
  const name = printPath(path);
  const guess = OTHER_NAMES.find(([spelling]) => spelling.test(name))?.[1] ?? nearest(name, known);
  const place = { from: span.from, to: text.startsWith(name, span.from) ? span.from + name.length : span.to };
  const advice = guess ? `Did you mean "${guess}"?` : `The nearest is "${closest(name, known)}"`;
  return {
    ...place,
    level: "warning",
    message: `No row has a field "${name}". ${advice}`,
    fix: guess && place.to - place.from === name.length ? replaceWith(place, guess) : undefined,
  };
}

/** Of some fields of a table, those that a sample of its rows has only by parsing their text, which SQL does not do. */
async function parsedOnly(
  session: Session,
  fields: readonly FieldRef[],
  range: TimeRange,
  signal: AbortSignal,
): Promise<FieldRef[]> {
  if (session.status().holdsRows || fields.length === 0) return [];
  const rows = await session.select({ ...everyRow(), range }).sample(TABLE_SAMPLE_ROWS, signal);
  const isParsed = (row: Row, path: string[]): boolean =>
    readPath({ ...row, parser: undefined }, path) === undefined && readPath(row, path) !== undefined;
  return fields.filter(({ path }) => rows.some((row) => isParsed(row, path)));
}

/** A remark for each name that SQL finds in some rows of a table, and that others have only as a parsed field. */
export async function partlyParsed(
  session: Session,
  plan: Plan,
  range: TimeRange,
  signal: AbortSignal,
): Promise<Diagnostic[]> {
  const { columns } = session.dataset;
  const isAtRisk = ({ path: [root = ""] }: FieldRef): boolean =>
    isParsedField(root) && !columns.includes(root) && !columnFor(root, columns);
  const fields = await parsedOnly(session, sourceFieldsOf(plan).filter(isAtRisk), range, signal);
  return fields.map(({ path, span }) => ({
    ...span,
    level: "warning",
    message: `Some rows have "${printPath(path)}" only as a parsed field. ClickHouse cannot read that, and takes it as missing`,
  }));
}

/**
 * A diagnostic for each of the fields, written in `text`, whose root exists nowhere. Those that are `onlyShown` are read
 * from fetched rows, so on a table they may be parsed fields.
 */
export async function unknownNames(
  session: Session,
  fields: readonly FieldRef[],
  text: string,
  range: TimeRange,
  signal: AbortSignal,
  made: readonly string[] = [],
  onlyShown = false,
): Promise<Diagnostic[]> {
  const { holdsRows, rows } = session.status();
  // With no rows, nothing tells a mistyped name from a right one.
  if (holdsRows && rows === 0) return [];
  const unknown: FieldRef[] = [];
  const exists = new Map<string, boolean>();
  for (const field of fields.filter((one) => !isMade({ names: made }, one))) {
    const name = printPath(field.path);
    if (!exists.has(name)) exists.set(name, await session.dataset.hasRoot(field.path, range, signal));
    if (!exists.get(name) && unknown.push(field) === MAX_UNKNOWN_NAMES) break;
  }
  const known = unknown.length > 0 ? await knownNames(session, signal) : [];
  const parsed = await parsedOnly(session, unknown, range, signal);
  return unknown.flatMap((field): Diagnostic[] => {
    if (!parsed.includes(field)) return [unknownName(field, text, [...made, ...known])];
    return onlyShown ? [] : [{ ...field.span, level: "warning", message: notInSql(printPath(field.path)) }];
  });
}

/** The same for a whole query. A name that a later stage makes does not exist yet, but may be what was meant. */
export async function unknownInPlan(
  session: Session,
  plan: Plan,
  text: string,
  range: TimeRange,
  signal: AbortSignal,
): Promise<Diagnostic[]> {
  const fields = sourceFieldsOf(plan);
  const made = plan.stages.flatMap((stage) => (stage.type === "define" ? scopeOf([stage]).names : []));
  const others = made.filter((name) => !fields.some((field) => isMade({ names: [name] }, field)));
  return unknownNames(session, fields, text, range, signal, others);
}

/** Grouping by a misspelt name would put every row in one group, and look like an answer. */
export async function refuseUnknownFields(
  session: Session,
  { range, stages = [] }: Filter,
  fields: readonly FieldRef[],
  signal: AbortSignal,
): Promise<void> {
  const [unknown] = await unknownNames(session, fields, "", range, signal, scopeOf(stages).names);
  if (unknown) throw new UserError(unknown.message);
}
