import { UserError } from "../errors.ts";

/** One term of a source's `order_by`. Its direction is not kept, since the explorer's order decides that. */
interface OrderTerm {
  column: string;
  /** A function that rounds the time down, and so sorts as the time does. */
  rounding?: string;
}

const NAME = /`([^`]+)`|"([^"]+)"|([\w.]+)/.source;
const TERM = new RegExp(`^(?:(\\w+)\\(\\s*(?:${NAME})\\s*\\)|${NAME})(?:\\s+(?:asc|desc))?$`, "i");
const ROUNDING =
  /^to(?:Date|DateTime|UnixTimestamp|YYYYMM(?:DD)?|Monday|StartOf(?:Second|Minute|(?:Five|Ten|Fifteen)Minutes|Hour|Day|Week|Month))$/;

/** `timeColumns` are the time column, and then the date column if there is one. */
export function parseOrderBy(text: string, columns: readonly string[], timeColumns: readonly string[]): OrderTerm[] {
  const terms = text.split(",").map((term) => term.trim());
  return terms.filter(Boolean).map((term) => {
    const [, rounding, ...names] = TERM.exec(term) ?? [];
    const column = names.find((name) => name !== undefined);
    if (column !== undefined && !columns.includes(column)) {
      throw new UserError(`order_by: the table has no column "${column}"`);
    }
    if (
      column === undefined ||
      (rounding !== undefined && !(timeColumns.includes(column) && ROUNDING.test(rounding)))
    ) {
      const example = `toStartOfHour(${timeColumns[0]})`;
      throw new UserError(`order_by: "${term}" is neither a column nor a rounding of the time, such as ${example}`);
    }
    return { column, rounding };
  });
}
