import { MEASURES, type QuantityKind } from "../../language/quantity.ts";
import type { SqlBuilder } from "./builder.ts";
import { and, constant, FALSE, type Sql, when } from "./syntax.ts";
import { is, type SqlValue } from "./values/value.ts";

/** These mirror `language/quantity.ts`, with the same arithmetic in the same order, so that the floats are equal. */

export function isQuantity(value: SqlValue, kind: QuantityKind): Sql {
  return and(is(value, "text"), `match(${value.text}, ${constant(MEASURES[kind].pattern)})`);
}

/** `Quantity.amount` as a Float64. It means nothing unless `isQuantity` holds. */
export function quantityAmount(sql: SqlBuilder, value: SqlValue, kind: QuantityKind): Sql {
  if (is(value, "text") === FALSE) return "0.0";
  const { pattern, units, scale } = MEASURES[kind];
  const names = `[${Object.keys(units).map(constant).join(", ")}]`;
  const sizes = `[${Object.values(units).map((size) => `${size}.0`)}]`;
  return sql.using(value.text, (text) => {
    // ClickHouse fails on a text with over 1,000 matches, so only quantities are taken apart.
    const whole = when(`match(${text}, ${constant(pattern)})`, text, "''");
    const finest = sql.lambda(
      (part) => `floor(toFloat64OrZero(${part}[1]) * ${sizes}[indexOf(${names}, ${part}[2])] + 0.5)`,
    );
    const sum = `arraySum(${finest}, extractAllGroupsVertical(${whole}, '([0-9.]+) ?([^0-9]+)'))`;
    return `(if(startsWith(${text}, '-'), -1, 1) * ${sum} / ${scale})`;
  });
}
