import { expect, test } from "vitest";
import { joinNanos, resolveRange } from "../../../src-worker/model/time.ts";
import { storeWith } from "../testing/states.ts";
import {
  aroundRequest,
  boundForInput,
  checkedRange,
  describeRange,
  movesWithTime,
  pinned,
  pinning,
  stepped,
  widened,
  yesterday,
} from "./time-range.ts";

const nowMs = Date.UTC(2026, 0, 15, 12);
const clock = { nowMs, timeZone: "Europe/Berlin" };

test.each([
  ["now-15m", "now", "Last 15 minutes"],
  ["now-1h", "now", "Last 1 hour"],
  ["all", "all", "All time"],
  ["now-2d", "now-1d", "now-2d – now-1d"],
  ["all", `${nowMs}`, "Before 2026-01-15 13:00:00"],
  [`${nowMs}`, `${nowMs + 90_500}`, "Jan 15 13:00:00.000 – 13:01:30.500"],
  ["2025-12-31T22:00Z", "2026-01-01T01:00Z", "Dec 31, 2025 23:00 – Jan 1, 2026 02:00"],
])("%s to %s reads as %s", (from, to, label) => {
  expect(describeRange({ from, to }, clock)).toBe(label);
});

test("a typed time becomes an instant, to the nanosecond, and is shown as it was typed", () => {
  const typed = { from: "2026-01-15 09:30:00.0000001", to: "2026-01-15 10:00:00" };
  const range = checkedRange(typed, clock);
  expect(range).toEqual({ from: "2026-01-15T08:30:00.000000100Z", to: `${Date.UTC(2026, 0, 15, 9)}` });
  expect({ from: boundForInput(range.from, clock), to: boundForInput(range.to, clock) }).toEqual(typed);
  expect(checkedRange({ from: " now-5m ", to: "" }, clock)).toEqual({ from: "now-5m", to: "all" });
});

test("pinning leaves nothing relative", () => {
  expect(pinned({ from: "now-1m", to: "all" }, clock)).toEqual({ from: `${nowMs - 60_000}`, to: "all" });
});

test.each([
  ["now-15m", "now", { from: "now-1h", to: "now" }],
  ["now-30d", "now", { from: "all", to: "all" }],
  ["1000", "2000", { from: "0", to: "3000" }],
  [`${nowMs - 1500}`, `${nowMs - 500}`, { from: `${nowMs - 2500}`, to: `${nowMs}` }],
  ["all", "all", null],
])("%s to %s widens to %j", (from, to, wider) => {
  expect(widened({ from, to }, resolveRange(from, to, clock), nowMs)).toEqual(wider);
});

test.each(["time > ago(5m)", "expires < NOW()", "a or time >= startOf(week)", 'time > "-7d"', "time>now-1h"])(
  "pinning fixes the clock that %s is read against",
  (query) => {
    const explorer = storeWith({ query, from: "all", to: "all" }).store.getState();
    expect(movesWithTime(explorer.state)).toBe(true);
    expect(pinning(explorer).now).toBe(explorer.nowMs);
    expect(movesWithTime({ ...explorer.state, ...pinning(explorer) })).toBe(false);
  },
);

test("a pinned live view keeps the rows that are ahead of the clock, or have no time", () => {
  const explorer = storeWith({ query: "now ready", live: true, from: "all", to: "all" }).store.getState();
  const aheadMs = Date.now() + 3_600_000;
  const status = { ...explorer.status, extent: { from: 0n, to: joinNanos(aheadMs) } };
  expect(pinning({ ...explorer, status })).toMatchObject({ to: String(aheadMs + 1), now: null });
  expect(pinning({ ...explorer, status: { ...status, counts: { ...status.counts, untimed: 1 } } }).to).toBe("all");
});

test("a range grows around a request only on a side that is too near", () => {
  const around = (from: string, to: string, minutesAgo: number) =>
    aroundRequest({ from, to }, resolveRange(from, to, clock), joinNanos(nowMs - minutesAgo * 60_000));
  expect(around("now-15m", "now", 1)).toEqual({ from: "now-15m", to: "now" });
  expect(around("now-15m", "now", 14)).toEqual({ from: String(nowMs - 19 * 60_000), to: "now" });
  expect(around("now-61m", "now-59m", 60)).toEqual({ from: `${nowMs - 65 * 60_000}`, to: `${nowMs - 55 * 60_000}` });
});

const between = (from: string, to: string) => ({ from: String(Date.parse(from)), to: String(Date.parse(to)) });

test("yesterday is a day of the zone's calendar, and steps by days across a clock change", () => {
  const monday = { nowMs: Date.parse("2025-10-27T00:30+01:00"), timeZone: "Europe/Berlin" };
  const sunday = yesterday(monday);
  expect(sunday).toEqual(between("2025-10-26T00:00+02:00", "2025-10-27T00:00+01:00"));
  expect(describeRange(sunday, monday)).toBe("Yesterday");
  expect(stepped(sunday, -1, monday)).toEqual(between("2025-10-25T00:00+02:00", "2025-10-26T00:00+02:00"));
  expect(stepped(sunday, 1, monday)).toEqual(between("2025-10-27T00:00+01:00", "2025-10-28T00:00+01:00"));
});

test("a step moves the range by its own length, and stops at the present", () => {
  const last = { from: "now-15m", to: "now" };
  const before = stepped(last, -1, clock)!;
  expect(before).toEqual(between("2026-01-15T11:30Z", "2026-01-15T11:45Z"));
  expect(stepped(before, 1, clock)).toEqual(last);
  expect(stepped(between("2026-01-15T11:58Z", "2026-01-15T11:59:30Z"), 1, clock)?.from).toBe("now-90s");
  expect(stepped({ from: "2026-01-01T00:00:00Z", to: "2026-01-01T00:00:00.0000005Z" }, 1, clock)).toEqual({
    from: "2026-01-01T00:00:00.000000500Z",
    to: "2026-01-01T00:00:00.000001000Z",
  });
  expect(stepped(last, 1, clock)).toBeNull();
  expect(stepped({ from: "all", to: "all" }, -1, clock)).toBeNull();
  expect(stepped({ from: "soon", to: "now" }, -1, clock)).toBeNull();
});
