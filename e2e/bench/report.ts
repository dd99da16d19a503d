/** A limit on a measure: `most` gives it from the medians of the others, and `rule` says it in words. */
export interface Target {
  rule: string;
  most(median: (name: string) => number): number;
  /** The measure that this one is shown as a multiple of. */
  against?: string;
}

export const FLOOR = "Floor";

export const times = (factor: number, against = FLOOR, label = against.toLowerCase()): Target => ({
  rule: `≤ ${factor} × ${label}`,
  most: (median) => factor * median(against),
  against,
});

export const atMost = (limit: number, unit: string): Target => ({ rule: `≤ ${limit} ${unit}`, most: () => limit });

type Unit = "ms" | "MB" | "KB";

/** Collects the runs of each measure, and prints them as a Markdown table. */
export class Report {
  private readonly measures = new Map<string, { unit: Unit; values: number[]; targets: Target[] }>();

  add(name: string, value: number, unit: Unit, ...targets: Target[]): void {
    if (!this.measures.has(name)) this.measures.set(name, { unit, values: [], targets });
    this.measures.get(name)!.values.push(value);
  }

  readonly median = (name: string): number => {
    const sorted = (this.measures.get(name)?.values ?? []).toSorted((a, b) => a - b);
    return ((sorted[(sorted.length - 1) >> 1] ?? Number.NaN) + sorted[sorted.length >> 1]!) / 2;
  };

  table(): string {
    const rows = [...this.measures].map(([name, { unit, values, targets }]) => {
      const median = this.median(name);
      const range = values.length > 1 ? `${Math.round(Math.min(...values))}–${Math.round(Math.max(...values))}` : "";
      const ratios = targets.flatMap(({ against }) =>
        against && this.measures.has(against) ? [(median / this.median(against)).toFixed(2)] : [],
      );
      const verdicts = targets.map(({ most }) => {
        const limit = most(this.median);
        return Number.isNaN(limit) ? "not compared" : median <= limit ? "met" : "**missed**";
      });
      const rules = targets.map(({ rule }) => rule);
      return [
        name,
        `${Math.round(median).toLocaleString("en")} ${unit}`,
        range,
        ...[ratios, rules, verdicts].map((list) => list.join("; ")),
      ];
    });
    const head = ["Measure", "Median", "Range", "Ratio", "Target", ""];
    return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
  }
}
