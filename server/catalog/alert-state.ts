import type { Notice } from "../contract/alerts.ts";

/** An opening notice without its log text, and the destinations that it went to. They are owed a closing one. */
export interface Told {
  notice: Notice;
  destinations: string[];
}

/** What has to outlast the process about a rule. */
export interface AlertState {
  /** When the rule's query or condition was last set. What was found under an earlier one does not count. */
  sinceMs: number;
  isFiring: boolean;
  /** The end of the window in which it last fired or resolved. */
  changedMs: number | null;
  problem: { message: string; sinceMs: number } | null;
  told: { firing?: Told; unreadable?: Told };
}

export function freshState(): AlertState {
  return { sinceMs: Date.now(), isFiring: false, changedMs: null, problem: null, told: {} };
}
