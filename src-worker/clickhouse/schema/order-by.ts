import { UserError } from "../../model/errors.ts";
import { quoteName, type Sql } from "../sql/syntax.ts";
import type { Column } from "./columns.ts";

/** Rows always come by time. A source's `order_by` says how to read in the table's own order, and how to break ties. */
export interface RowOrder {
  /** Roundings of the time, which sort as it does. */
  coarse: Sql[];
  ties: Column[];
}

const NAME = /`([^`]+)`|"([^"]+)"|([\w.]+)/.source;
const TERM = new RegExp(`^(?:(\\w+)\\(\\s*(?:${NAME})\\s*\\)|${NAME})(?:\\s+(?:asc|desc))?$`, "i");
const ROUNDING =
  /^to(?:Date|DateTime|UnixTimestamp|YYYYMM(?:DD)?|Monday|StartOf(?:Second|Minute|(?:Five|Ten|Fifteen)Minutes|Hour|Day|Week|Month))$/;

export function parseOrderBy(text: string, columns: readonly Column[], time: Column, date?: Column): RowOrder {
  const order: RowOrder = { coarse: [], ties: [] };
  for (const term of text.split(",").map((part) => part.trim())) {
    if (term === "") continue;
    const [, rounding, ...names] = TERM.exec(term) ?? [];
    const name = names.find((candidate) => candidate !== undefined);
    const column = columns.find((candidate) => candidate.name === name);
    if (name !== undefined && !column) throw new UserError(`order_by: the table has no column "${name}"`);
    const followsTime = column !== undefined && (column === time || column === date);
    if (!column || (rounding !== undefined && !(followsTime && ROUNDING.test(rounding)))) {
      throw new UserError(
        `order_by: "${term}" is neither a column nor a rounding of the time, such as toStartOfHour(${time.name})`,
      );
    }
    if (rounding !== undefined) order.coarse.push(`${rounding}(${quoteName(column.name)})`);
    else if (column === date) order.coarse.push(quoteName(column.name));
    else if (column !== time) order.ties.push(column);
  }
  return order;
}
