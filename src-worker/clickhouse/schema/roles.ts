import type { ColumnRole } from "../../model/kinds/clickhouse.ts";
import type { ColumnType } from "./column-type.ts";
import type { Column } from "./columns.ts";

interface RoleRule {
  /** The kinds that can play the role, for a message. */
  needs: string;
  kinds: readonly ColumnType["kind"][];
  /** The usual names, best first, in lower case and without punctuation. */
  names: readonly string[];
  /** Failing those, the first column of this kind is proposed. */
  otherwise?: ColumnType["kind"];
}

export const ROLE_RULES: Readonly<Record<ColumnRole, RoleRule>> = {
  time_column: {
    needs: "a DateTime, a DateTime64 or an integer",
    kinds: ["datetime", "integer"],
    names: ["timestamp", "eventtimemicroseconds", "time", "ts", "eventtime", "logtime", "datetime", "createdat"],
    otherwise: "datetime",
  },
  date_column: {
    needs: "a Date or a DateTime that is not Nullable",
    kinds: ["date", "datetime"],
    // Only by name: a date that is not the row's own would hide rows.
    names: ["timestamptime", "timestampdate", "eventdate", "logdate", "date", "day"],
  },
  body_column: {
    needs: "text, JSON or a Map",
    kinds: ["string", "fixed-string", "json", "map", "tuple", "dynamic"],
    names: ["body", "message", "msg", "log", "line", "text", "content", "raw", "payload"],
  },
  severity_column: {
    needs: "text, an Enum or an integer",
    kinds: ["string", "fixed-string", "enum", "integer"],
    names: ["severity", "severitytext", "level", "loglevel", "levelname", "lvl"],
  },
};

const OPEN_TELEMETRY_COLUMNS = ["Timestamp", "SeverityText", "SeverityNumber", "Body", "LogAttributes"];

export function plainName(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, "");
}

/** Whether this is the table that the OpenTelemetry Collector's ClickHouse exporter writes. */
export function isOpenTelemetry(columns: readonly Column[]): boolean {
  return OPEN_TELEMETRY_COLUMNS.every((wanted) => columns.some(({ name }) => name === wanted));
}

export function canPlay(role: ColumnRole, column: Column): boolean {
  // A row without its date would fall out of every range.
  return ROLE_RULES[role].kinds.includes(column.type.kind) && !(role === "date_column" && column.type.nullable);
}

export function proposeColumn(role: ColumnRole, columns: readonly Column[]): Column | undefined {
  // Its level is read from two columns together, so naming one would lose the other.
  if (role === "severity_column" && isOpenTelemetry(columns)) return undefined;
  const { names, otherwise } = ROLE_RULES[role];
  const taken = role === "date_column" ? proposeColumn("time_column", columns) : undefined;
  const able = columns.filter((column) => column !== taken && canPlay(role, column));
  const named = names.flatMap((wanted) => able.filter(({ name }) => plainName(name) === wanted));
  return named[0] ?? able.find(({ type }) => type.kind === otherwise);
}
