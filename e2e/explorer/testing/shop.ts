/** A small log whose every figure can be worked out from `SHOP`. */

interface ShopEntry {
  time: string;
  level: "info" | "warn" | "error";
  service: string;
  msg: string;
  n: number;
  duration_ms: number;
  trace_id: string;
  http: { status: number };
}

export const SHOP_START_MS = Date.UTC(2026, 0, 15, 12);
const SERVICES = ["api", "billing", "search"];

function entry(n: number): ShopEntry {
  const level = n % 50 === 7 ? "error" : n % 10 === 3 ? "warn" : "info";
  const messages = { error: `payment ${n} was refused`, warn: `retrying job ${n}`, info: `served order ${n}` };
  return {
    time: new Date(SHOP_START_MS + n * 1000).toISOString(),
    level,
    service: SERVICES[n % 3]!,
    msg: messages[level],
    n,
    duration_ms: (n * 37) % 400,
    trace_id: `feed${String(n >> 2).padStart(12, "0")}`,
    http: { status: level === "error" ? 502 : 200 },
  };
}

/** One entry a second for twenty minutes, oldest first. */
export const SHOP: ShopEntry[] = Array.from({ length: 1200 }, (_, n) => entry(n));

export function shopCount(matches: (entry: ShopEntry) => boolean): number {
  return SHOP.filter(matches).length;
}

export function jsonLines(entries: object[]): string {
  return entries.map((each) => `${JSON.stringify(each)}\n`).join("");
}

export function sum(numbers: number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}
