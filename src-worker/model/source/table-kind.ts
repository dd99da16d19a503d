export { COLUMN_ROLES, type ColumnRole, TIME_UNITS } from "../kinds/clickhouse.ts";
