import { expect, test } from "vitest";
import { formatAmount, formatBin, formatCell } from "./format.ts";

test("amounts take the unit that suits their size", () => {
  const times = [0.25, 950, -1500, 599_000, 1_800_000, 3 * 86_400_000].map((ms) => formatAmount(ms, "ms"));
  expect(times).toEqual(["0.25 ms", "950 ms", "-1.5 s", "599 s", "30 min", "3 d"]);
  expect([formatAmount(2_500_000, "bytes"), formatAmount(2.5, "percent")]).toEqual(["2.5 MB", "2.5%"]);
});

test("a narrow bin keeps its digits", () => {
  expect(formatBin(1000, 500, "ms")).toBe("1 s – 1.5 s");
  expect(formatBin(2_000_001, 1, "bytes")).toBe("2,000,001 B – 2,000,002 B");
});

test("a time is shown in the viewer's zone, as finely as its bin needs", () => {
  const column = { name: "time", role: "key", type: "time", unit: null } as const;
  const at = (step: number | null) => formatCell("2026-01-15T15:00:00.000000000Z", { ...column, step }, "Asia/Tokyo");
  expect([86_400_000, 60_000, null].map(at)).toEqual(["2026-01-16", "2026-01-16 00:00", "2026-01-16 00:00:00.000"]);
});
