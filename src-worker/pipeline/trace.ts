import { valueToText } from "../model/json.ts";
import type { OperatorConfig } from "../model/source/processing.ts";
import { type Clock, formatNanos } from "../model/time.ts";
import { isMap, type Value } from "../model/value.ts";
import type { EntryFields, LineTrace, OperatorsTrace, Outcome } from "./api.ts";
import { RecordField } from "./field.ts";
import { buildGraph, type GraphNode } from "./graph.ts";
import { type LogRecord, recordOf } from "./record.ts";
import { startRun } from "./run.ts";
import { SettingError } from "./setting-error.ts";

const MAX_FIELDS = 200;
const MAX_TEXT_LENGTH = 2000;

function leavesOf(field: RecordField, value: Value): EntryFields {
  const members = isMap(value) ? Object.entries(value) : [];
  if (members.length > 0 || (isMap(value) && field.keys.length === 0)) {
    return members.flatMap(([key, member]) => leavesOf(new RecordField(field.group, [...field.keys, key]), member));
  }
  const text = valueToText(value);
  return [{ field: String(field), text: text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text }];
}

function fieldsOf(record: LogRecord): EntryFields {
  const groups = ["body", "attributes", "resource"] as const;
  return [
    ...(record.time === null ? [] : [{ field: "time", text: formatNanos(record.time) }]),
    ...(record.level === undefined ? [] : [{ field: "severity", text: record.level }]),
    ...groups.flatMap((group) => leavesOf(new RecordField(group, []), record[group]).slice(0, MAX_FIELDS)),
  ];
}

function traceLines(nodes: readonly GraphNode[], lines: readonly string[]): LineTrace[] {
  const records = lines.map((text, line) => recordOf({ text, time: null, line }, {}));
  const traces = records.map((record): LineTrace => ({ before: fieldsOf(record), steps: [], fate: "joined" }));
  const inputs = new Map<LogRecord, EntryFields>();
  const run = startRun(nodes, {
    row(record: LogRecord): void {
      traces[record.origin.line]!.fate = "row";
    },
    dropped(record: LogRecord): void {
      const trace = traces[record.origin.line]!;
      if (trace.fate !== "row") trace.fate = "dropped";
    },
    entered: (record) => inputs.set(record, fieldsOf(record)),
    left({ index, id }: GraphNode, outcome: Outcome, record: LogRecord, reason?: string): void {
      const { steps, before } = traces[record.origin.line]!;
      const fields = { before: inputs.get(record) ?? before, after: fieldsOf(record) };
      steps.push({ index, id, outcome, reason: reason ?? null, ...fields });
    },
  });
  for (const record of records) run.process(record);
  run.flush(true);
  return traces;
}

/** Runs the lines as one stream, and shows each as it leaves each operator. A bad setting is a result, not an error. */
export function traceOperators(
  operators: readonly OperatorConfig[],
  lines: readonly string[],
  clock: Clock,
): OperatorsTrace {
  try {
    return { lines: traceLines(buildGraph(operators, clock), lines) };
  } catch (error) {
    if (!(error instanceof SettingError)) throw error;
    const [index = null, key = null, ...inner] = error.path as [number?, string?, ...PropertyKey[]];
    return { fault: { index, key, message: new SettingError(inner, error.reason).message } };
  }
}
