import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { decodeText } from "../../model/entries.ts";
import type { FeedRequest } from "../../model/feed.ts";
import { joinNanos } from "../../model/time.ts";
import { demoFeed } from "./demo-feed.ts";
import { ROOT_CAUSE } from "./incident.ts";

const HOUR = 3_600_000;
const NOON = Date.parse("2026-01-15T12:00:00Z");

function open(fromMs, toMs, more: Partial<FeedRequest> = {}, signal = new AbortController().signal) {
  const range = { from: fromMs === null ? null : joinNanos(fromMs), to: toMs === null ? null : joinNanos(toMs) - 1n };
  return demoFeed({ range, scope: {}, follow: false, preview: false, timeZone: "UTC", ...more }, signal);
}

const linesOf = (event) =>
  event.type === "data"
    ? decodeText(event.bytes)
        .trimEnd()
        .split("\n")
        .map((line) => `${line} @${event.key}`)
    : [];

async function read(...request: Parameters<typeof open>) {
  const lines: string[] = [];
  for await (const event of open(...request)) lines.push(...linesOf(event));
  return lines.sort();
}

const timeOf = (line: string) => Date.parse(line.slice(0, 30));

afterEach(() => vi.useRealTimers());

describe("the demo feed", () => {
  it("gives the same lines however a range is cut", async () => {
    const whole = await read(NOON, NOON + 20_000);
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 19_999 }), async (cut) => {
        expect([...(await read(NOON, NOON + cut)), ...(await read(NOON + cut, NOON + 20_000))]).toEqual(whole);
      }),
      { numRuns: 25 },
    );
  });

  it("holds one outage in an hour, with one cause and the change that led to it", async () => {
    const lines = await read(NOON - 1_234_567, NOON - 1_234_567 + HOUR);
    expect(lines.length).toBeGreaterThan(30_000);
    expect(lines.length).toBeLessThan(60_000);
    const errors = lines.filter((line) => /level=error|ERROR|" 5\d\d /.test(line));
    const causes = errors.filter((line) => line.includes(ROOT_CAUSE));
    expect(causes.length / errors.length).toBeGreaterThan(0.6);
    expect(timeOf(causes.at(-1)!) - timeOf(causes[0]!)).toBeLessThan(180_000);
    const reloads = lines.filter((line) => line.includes('msg="configuration reloaded"'));
    expect(reloads).toHaveLength(1);
    expect(timeOf(causes[0]!) - timeOf(reloads[0]!)).toBeGreaterThan(0);
    expect(timeOf(causes[0]!) - timeOf(reloads[0]!)).toBeLessThan(30_000);

    const trace = /trace_id=(\w+)/.exec(causes[0]!)![1]!;
    const services = new Set(lines.filter((line) => line.includes(trace)).map((line) => line.split("@").at(-1)));
    expect([...services].sort()).toEqual(["api", "checkout", "edge", "inventory", "payments"]);
  });

  it("narrows to the chosen containers", async () => {
    const all = await read(NOON, NOON + 10_000);
    const chosen = await read(NOON, NOON + 10_000, { scope: { container: ["api"] } });
    expect(chosen).toEqual(all.filter((line) => line.endsWith("@api")));
  });

  it("keeps to the newest day of a huge range, and says so", async () => {
    const before: string[] = [];
    let first = "";
    for await (const event of open(null, NOON)) {
      if (event.type === "problem") before.push(event.message!);
      first = linesOf(event)[0] ?? "";
      if (first) break;
    }
    expect(before).toEqual([expect.stringContaining("newest 24 hours")]);
    expect(Math.floor((timeOf(first) - NOON) / 60_000)).toBe(-24 * 60);
  });

  it("writes nothing about the future, and follows with the lines that a later load gives", async () => {
    vi.useFakeTimers({ now: NOON });
    expect(await read(NOON, NOON + HOUR)).toEqual([]);

    const stop = new AbortController();
    const followed: string[] = [];
    const following = (async () => {
      for await (const event of open(NOON - 2000, null, { follow: true }, stop.signal))
        followed.push(...linesOf(event));
    })().catch((error) => error.name);
    await vi.advanceTimersByTimeAsync(5000);
    stop.abort();
    await vi.advanceTimersByTimeAsync(250);
    expect(await following).toBe("AbortError");
    expect(followed.sort()).toEqual(await read(NOON - 2000, NOON + 5000));
  });
});
