import type { TimeRange } from "./time.ts";

export type ReasonKind = "new" | "more" | "vanished" | "cut_short" | "slower" | "restarted";

export interface Reason {
  kind: ReasonKind;
  /** A sentence. It quotes log text. */
  text: string;
  /** Selects the rows that show it. Those of something that vanished are in the baseline. */
  query: string;
  /** The figure over the baseline and over the incident, each in equal stretches. Null where nothing was observed. */
  picture: { unit: "share" | "ms" | "rows"; before: (number | null)[]; after: (number | null)[] };
}

export interface Suspect {
  service: string;
  /** Selects the service's rows. */
  query: string;
  /** From 0 to 1. It ranks, and is no probability. */
  score: number;
  /** The service whose trouble came first and seems to explain this one's. */
  follows: string | null;
  reasons: Reason[];
}

/** What an incident is compared with. */
export type Baseline =
  /** The rest of the range before it. */
  | { type: "before" }
  /** The same stretch that much earlier, such as a day or a week. */
  | { type: "earlier"; byMs: number }
  | { type: "range"; range: TimeRange }
  /** The rows that `term` selects, such as `version = 1.4`. The incident is the rows with another value of `field`. */
  | { type: "value"; field: string; term: string };

export interface ExplainRequest {
  /** Without it, the incident is looked for in the view's range. */
  incident?: TimeRange;
  baseline: Baseline;
}

export interface Explanation {
  /** Likeliest first. Empty when nothing differs by more than chance. */
  suspects: Suspect[];
  /** The times that were compared, with their rows. Null when no incident was given and none was found. */
  compared: Record<"incident" | "baseline", { range: TimeRange; rows: number }> | null;
  /** The incident's times were found from the rows. */
  foundOnset: boolean;
  /** What the answer rests on or lacks, in sentences. */
  remarks: string[];
}
