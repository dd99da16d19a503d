import { closeSync, fsyncSync, openSync, writeSync } from "node:fs";
import { Dice } from "../../../src-worker/feeds/demo/dice.ts";

/** What generated files hold, counted as they were written. */
export interface Log {
  paths: string[];
  rows: number;
  /** Of text, before any compression. */
  bytes: number;
  severity: Record<string, number>;
}

export const START_MS = Date.UTC(2026, 0, 15);
export const SERVICES = ["api", "auth", "billing", "checkout", "mailer", "search"];
/** Cumulative shares. */
const LEVELS: [string, number][] = [
  ["debug", 0.15],
  ["info", 0.85],
  ["warn", 0.95],
  ["error", 1],
];
const BLOCK_ROWS = 10_000;

export function tally(counts: Record<string, number>, key: string | number): void {
  counts[key] = (counts[key] ?? 0) + 1;
}

/** Seeded choices, and the parts of a line that are made of them. */
export class Chance extends Dice {
  upTo(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  level(): string {
    const roll = this.fraction();
    return LEVELS.find(([, share]) => roll < share)![0];
  }

  message(): string {
    const kind = this.upTo(6);
    if (kind === 0) return `rendered the page of user ${this.upTo(100_000)}`;
    if (kind === 1) return `no cached entry under cart:${this.hex(8)}`;
    if (kind === 2) return `the lookup found ${this.upTo(500)} rows`;
    if (kind === 3) return `task ${this.upTo(1_000_000)} waits for the error budget review`;
    if (kind === 4) return `parcel ${this.upTo(1_000_000)} left for Düsseldorf`;
    return `socket to 10.1.${this.upTo(256)}.${this.upTo(256)} closed by its peer`;
  }
}

/** `entry` gives a row with its line end. Returns how many bytes were written. */
export function writeRows(path: string, rows: number, entry: (row: number) => string): number {
  const file = openSync(path, "w");
  let bytes = 0;
  for (let first = 0; first < rows; first += BLOCK_ROWS) {
    const block = Array.from({ length: Math.min(BLOCK_ROWS, rows - first) }, (_, row) => entry(first + row));
    bytes += writeSync(file, block.join(""));
  }
  // Otherwise the kernel writes it out later, on a core that a measurement needs.
  fsyncSync(file);
  closeSync(file);
  return bytes;
}

/** As an access log writes it: `15/Jan/2026:00:00:00 +0000`. */
export function accessTime(ms: number): string {
  const [, day, month, year, clock] = new Date(ms).toUTCString().split(" ");
  return `${day}/${month}/${year}:${clock} +0000`;
}
