import { useCallback } from "react";
import type { Stats, View } from "../../../../src-worker/engine/api.ts";
import { parseFields } from "../../../../src-worker/language/parse-fields.ts";
import type { Figures } from "../../../../src-worker/model/dataset.ts";
import { engine } from "../../../engine/client.ts";
import { formatCompact, formatCount, formatMeasure, formatShare } from "../../numbers.ts";
import { useSetting } from "../../state/context.ts";
import { FIGURES, type Figure } from "../../state/explorer-state.ts";
import { type Answer, REST_MS, useAnswer } from "../../state/use-answer.ts";

interface FigureKind {
  title: string;
  needs?: "measure" | "threshold";
  /** Null where the rows give no such figure. */
  of(figures: Figures): number | null;
  format(value: number): string;
  formatAxis(value: number): string;
}

function counted(title: string, name: "count" | "failed"): FigureKind {
  return { title, of: (figures) => figures[name], format: formatCount, formatAxis: formatCompact };
}

function measured(name: "min" | "mean" | "p50" | "p95" | "p99" | "max"): FigureKind {
  return {
    title: name,
    needs: "measure",
    of: ({ measures }) => measures?.[name] ?? null,
    format: formatMeasure,
    formatAxis: formatCompact,
  };
}

export const FIGURE_KINDS: Record<Figure, FigureKind> = {
  count: counted("Count", "count"),
  failed: counted("Failed", "failed"),
  ratio: {
    title: "Error ratio",
    of: ({ count, failed }) => (count > 0 ? failed / count : null),
    format: formatShare,
    formatAxis: formatShare,
  },
  min: measured("min"),
  mean: measured("mean"),
  p50: measured("p50"),
  p95: measured("p95"),
  p99: measured("p99"),
  max: measured("max"),
  apdex: {
    title: "Apdex",
    needs: "threshold",
    of: ({ measures }) => measures?.apdex ?? null,
    format: (value) => value.toFixed(2),
    formatAxis: formatMeasure,
  },
};

/** The figures that the present settings can give. */
export function useFigures(): Figure[] {
  const measure = useSetting("statsMeasure") !== "";
  const has = { measure, threshold: useSetting("statsApdex") !== null && measure };
  return FIGURES.filter((figure) => {
    const { needs } = FIGURE_KINDS[figure];
    return needs === undefined || has[needs];
  });
}

export function useStats(limit: number, buckets?: number): Answer<Stats & { groupBy: string }> {
  const groupBy = useSetting("statsBy");
  const measure = useSetting("statsMeasure") || undefined;
  const apdexThreshold = useSetting("statsApdex") ?? undefined;
  const ask = useCallback(
    async (view: View, signal: AbortSignal) => ({
      ...(await engine.stats(view, { groupBy, measure, apdexThreshold, limit, buckets }, signal)),
      groupBy,
    }),
    [groupBy, measure, apdexThreshold, limit, buckets],
  );
  return useAnswer(ask, REST_MS.tool);
}

/** None for a list that does not parse, whose fault the engine reports. */
export function fieldNames(fields: string): string[] {
  try {
    return parseFields(fields).map(({ alias, text }) => alias ?? text);
  } catch {
    return [];
  }
}

export function withFieldAppended(fields: string, added: string): string {
  const names = fieldNames(fields);
  return names.includes(added) ? fields : names.length > 0 ? `${fields}, ${added}` : added;
}
