export const MB = 1_000_000;

export interface Target {
  rule: string;
  isMet(runs: readonly number[]): boolean;
}

export function medianOf(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? Number.NaN) + sorted[sorted.length >> 1]!) / 2;
}

export const atMost = (limit: number): Target => ({
  rule: `at most ${limit}`,
  isMet: (runs) => medianOf(runs) <= limit,
});

/** A bound that no single run may reach. */
export const alwaysUnder = (limit: number): Target => ({
  rule: `under ${Math.round(limit)} in every run`,
  isMet: (runs) => runs.every((value) => value < limit),
});

export const NO_LONG_TASK = alwaysUnder(50);

/** What another program took for the same job, in the same run and unit. */
export interface Peer {
  name: string;
  value: number;
  /** The most that our median may be, as a multiple of the peer's. */
  most?: number;
  /** What may come on top of that. */
  plus?: number;
}

export interface Details {
  /** The size of the input, for a time in which it was read. */
  bytes?: number;
  peer?: Peer;
  targets?: Target[];
}

type Unit = "ms" | "MB" | "KB";

interface Measure extends Details {
  unit: Unit;
  runs: number[];
  peerRuns: number[];
}

const whole = (value: number): string => Math.round(value).toLocaleString("en");

/** Collects the runs of each measure. The table is for the manual, and the targets are judged apart from it. */
export class Report {
  private readonly measures = new Map<string, Measure>();
  private readonly failures: string[] = [];

  add(name: string, value: number, unit: Unit, details: Details = {}): void {
    const measure = this.measures.get(name) ?? { ...details, unit, runs: [], peerRuns: [] };
    this.measures.set(name, measure);
    measure.runs.push(value);
    if (details.peer) measure.peerRuns.push(details.peer.value);
  }

  /** A scenario that gave a wrong answer, or none. */
  fail(reason: string): void {
    this.failures.push(reason);
  }

  table(): string {
    const rows = [...this.measures].map(([name, { unit, runs, bytes, peer, peerRuns }]) => {
      const [median, theirs] = [medianOf(runs), medianOf(peerRuns)];
      return [
        name,
        `${whole(median)} ${unit}`,
        runs.length > 1 ? `${whole(Math.min(...runs))}–${whole(Math.max(...runs))}` : "",
        bytes ? whole(bytes / MB / (median / 1000)) : "",
        peer ? `${peer.name}: ${whole(theirs)} ${unit}` : "",
        peer ? (median / theirs).toFixed(2) : "",
      ];
    });
    const head = ["Measure", "Median", "Range", "MB/s", "Peer", "Ours ÷ peer's"];
    return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
  }

  verdicts(): { isMet: boolean; text: string }[] {
    const judged = [...this.measures].flatMap(([name, { unit, runs, peer, peerRuns, targets = [] }]) => {
      const verdicts = targets.map(({ rule, isMet }) => ({ rule, isMet: isMet(runs) }));
      if (peer?.most !== undefined) {
        const { name: other, most, plus = 0 } = peer;
        const limit = most * medianOf(peerRuns) + plus;
        const rule = `at most ${whole(limit)}, which is ${Number(most.toFixed(2))} × ${other}${plus ? ` + ${plus}` : ""}`;
        verdicts.push({ rule, isMet: medianOf(runs) <= limit });
      }
      const seen = `${runs.map(whole).join(", ")} ${unit}`;
      return verdicts.map(({ rule, isMet }) => ({ isMet, text: `${name}: ${seen}; wanted ${rule}` }));
    });
    return [...judged, ...this.failures.map((text) => ({ isMet: false, text }))];
  }
}
