import stringWidth from "fast-string-width";
import { valueToText } from "../model/json.ts";
import type { Cells } from "../model/plan.ts";
import { withoutControls } from "./export.ts";

const GAP = "  ";
/** A longer cell pushes the rest of its own line aside, so that it does not widen every line. */
const MAX_WIDTH = 80;
const DECIMALS = 6;

/** `ndjson` and `csv` keep every digit of a figure; a table is for reading. */
function cellText(value: Cells[number]): string {
  const isLong = typeof value === "number" && !Number.isInteger(value);
  const shown = isLong ? Number(Math.abs(value) < 1 ? value.toPrecision(DECIMALS) : value.toFixed(DECIMALS)) : value;
  return withoutControls(valueToText(shown)).replaceAll("\n", "\\n").replaceAll("\t", "\\t");
}

/**
 * Writes batches of rows as a table under a header, with numbers to the right. The first batch sets the columns, and a
 * later one can only widen them. Call it once at least, for the header.
 */
export function alignedWriter(names: readonly string[]): (rows: readonly Cells[]) => string {
  let widths = names.map(() => 0);
  let toRight: boolean[] | undefined;
  return (rows) => {
    const lines = [...(toRight ? [] : [[...names]]), ...rows].map((cells) => cells.map(cellText));
    toRight ??= names.map((_, at) => rows.every((cells) => cells[at] === undefined || typeof cells[at] === "number"));
    const sizes = lines.map((cells) => cells.map((text) => stringWidth(text)));
    widths = widths.map((width, at) =>
      sizes.reduce((most, row) => Math.max(most, Math.min(MAX_WIDTH, row[at]!)), width),
    );
    const padded = (text: string, at: number, size: number): string => {
      const padding = " ".repeat(Math.max(0, widths[at]! - size));
      return toRight![at] ? padding + text : text + padding;
    };
    return lines
      .map(
        (cells, row) =>
          `${cells
            .map((text, at) => padded(text, at, sizes[row]![at]!))
            .join(GAP)
            .trimEnd()}\n`,
      )
      .join("");
  };
}
