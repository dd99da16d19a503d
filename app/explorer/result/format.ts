import type { ResultCell, ResultColumn } from "../../../src-worker/engine/api.ts";
import { formatWallTime, parseIsoTime, UNIT_MS } from "../../../src-worker/model/time.ts";
import { formatExact, formatMeasure } from "../numbers.ts";

/** How a result's values are shown. Exports have them exactly. */

export type Unit = ResultColumn["unit"];

/** The largest first. Sizes go by thousands, as `KB` does in a query. */
const SCALES: Record<"ms" | "bytes", [from: number, size: number, name: string][]> = {
  ms: [
    [2 * UNIT_MS.d, UNIT_MS.d, "d"],
    [2 * UNIT_MS.h, UNIT_MS.h, "h"],
    [10 * UNIT_MS.m, UNIT_MS.m, "min"],
    [UNIT_MS.s, UNIT_MS.s, "s"],
    [0, 1, "ms"],
  ],
  bytes: [
    [1e12, 1e12, "TB"],
    [1e9, 1e9, "GB"],
    [1e6, 1e6, "MB"],
    [1e3, 1e3, "KB"],
    [0, 1, "B"],
  ],
};

/** The unit to show an amount of this size in: how many of `unit` make one, and what follows the digits. */
export function scaleFor(value: number, unit: Unit): { size: number; suffix: string } {
  if (unit === null || unit === "percent") return { size: 1, suffix: unit ? "%" : "" };
  const [, size = 1, name = ""] = SCALES[unit].find(([from]) => Math.abs(value) >= from) ?? [];
  return { size, suffix: ` ${name}` };
}

export function formatAmount(value: number, unit: Unit, digits = formatMeasure): string {
  const { size, suffix } = scaleFor(value, unit);
  return digits(value / size) + suffix;
}

/** Wall-clock time, as fine as a bin of `stepMs` needs, and else to the millisecond. */
function formatTime(text: string, stepMs: number | null, timeZone: string): string {
  const time = parseIsoTime(text, timeZone);
  if (time === undefined) return text;
  const isWhole = (unit: number): boolean => stepMs !== null && stepMs % unit === 0;
  const shape = isWhole(UNIT_MS.d)
    ? ""
    : isWhole(UNIT_MS.m)
      ? " 00:00"
      : isWhole(UNIT_MS.s)
        ? " 00:00:00"
        : " 00:00:00.000";
  return formatWallTime(time, timeZone).slice(0, `2026-01-15${shape}`.length);
}

export function formatCell(cell: ResultCell, { role, type, unit, step }: ResultColumn, timeZone: string): string {
  if (cell === null) return role === "key" ? "(none)" : "–";
  if (type === "time") return formatTime(String(cell), step, timeZone);
  if (type !== "number" || typeof cell !== "number") return String(cell) || "(empty)";
  return role === "key" && step !== null ? formatBin(cell, step, unit) : formatAmount(cell, unit);
}

export function formatBin(from: number, step: number, unit: Unit): string {
  // A larger unit would round narrow bins to the same label.
  const isNarrow = Math.abs(from) >= 50 * step;
  const print = (value: number): string =>
    isNarrow ? formatExact(value) + scaleFor(0, unit).suffix : formatAmount(value, unit);
  return `${print(from)} – ${print(from + step)}`;
}
