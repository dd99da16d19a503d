import { formatCells } from "../format/cells.ts";
import { parseFields } from "../language/parse-fields.ts";
import { isBareColumn } from "../language/paths.ts";
import { readPath } from "../language/resolve.ts";
import { shownFields } from "../language/stages/columns.ts";
import { nameOf, scopeOf, withWheres } from "../language/stages/plan.ts";
import type { Filter } from "../model/dataset.ts";
import { valueToText } from "../model/json.ts";
import { can, descriptorOf } from "../model/kinds/kinds.ts";
import type { Row } from "../model/row.ts";
import type { Cell } from "../model/spans.ts";
import type { Field } from "../model/syntax.ts";
import { floorToMs } from "../model/time.ts";
import { serviceFieldOf, shownRows } from "./answers/rows.ts";
import type { Session } from "./session.ts";

/** Rows as the page shows them, for a reader who gets them one batch after another. It is plain JSON. */
export interface Listing {
  /** `made` is a field that a stage added. The cells of `time` are empty, since the reader has the zone. */
  columns: { name: string; role: "time" | "level" | "origin" | "made" | "other" }[];
  rows: { timeMs: number | null; severity: string; cells: Cell[] }[];
}

/** Chooses the columns as the page does. One that the rows have once called for stays. */
export class Lister {
  private firstOrigin: string | undefined;
  private hasOrigins = false;
  private service: string | null = null;

  constructor(
    private readonly session: Session,
    private readonly chosen: Field[] | undefined,
  ) {}

  async list(stored: Row[], filter: Filter, signal: AbortSignal): Promise<Listing> {
    const { stages = [] } = filter;
    const { originColumn } = descriptorOf(this.session.source);
    const own = this.chosen ?? this.usualFields(stored, originColumn);
    const fields = shownFields(stages, own);
    const made = scopeOf(stages).names;
    const roleOf = (field: Field): Listing["columns"][number]["role"] => {
      if (!own.includes(field)) return "made";
      if (isBareColumn(field, "time") && !made.includes("time")) return "time";
      if (isBareColumn(field, "severity") && !made.includes("severity")) return "level";
      return [originColumn, "service", "parsed.service"].includes(field.text) ? "origin" : "other";
    };
    const columns = fields.map((field) => ({ name: nameOf(field), role: roleOf(field) }));
    const drawn = fields.filter((_, at) => columns[at]!.role !== "time");
    const rows = await shownRows(this.session, stored, drawn, filter, signal);
    const options = { readable: true, maxLength: Number.POSITIVE_INFINITY };
    const table = await formatCells(rows, drawn, withWheres(filter.query, stages), options);
    return {
      columns,
      rows: rows.map(({ time, severity }, at) => ({
        timeMs: time === null ? null : floorToMs(time),
        severity,
        cells: fields.map((field) => table[at]![drawn.indexOf(field)] ?? []),
      })),
    };
  }

  private usualFields(rows: Row[], origin: string | null): Field[] {
    const { source } = this.session;
    // Patterns need every row, and the command may have let them go.
    const preferred = parseFields(source.defaults?.fields ?? "").filter(({ path }) => path[0] !== "pattern");
    if (preferred.length > 0) {
      const isLeading = (field: Field): boolean => isBareColumn(field, "time") || isBareColumn(field, "severity");
      return [...parseFields("time, severity"), ...preferred.filter((field) => !isLeading(field))];
    }
    if (origin !== null && !this.hasOrigins) {
      const origins = rows.map((row) => valueToText(readPath(row, [origin])));
      this.firstOrigin ??= origins[0];
      const namesOne = can(source, "namesFiles") && (source.include?.length ?? 0) <= 1;
      this.hasOrigins = !namesOne || origins.some((one) => one !== this.firstOrigin);
    }
    this.service ??= serviceFieldOf(rows, origin);
    return parseFields(["time", "severity", this.hasOrigins && origin, this.service, "body"].filter(Boolean).join(","));
  }
}
