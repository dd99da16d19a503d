import { expect, it } from "vitest";
import { atMost, NO_LONG_TASK, Report } from "./report.ts";

it("counts as a miss one task of 50 ms, a peer not beaten and a failed scenario", () => {
  const report = new Report();
  for (const ms of [0, 50, 0]) report.add("Task", ms, "ms", { targets: [NO_LONG_TASK, atMost(0)] });
  report.add("Load", 2000, "ms", { bytes: 100e6, peer: { name: "Other", value: 3000, most: 0.5 } });
  report.add("Count", 1000, "ms", { peer: { name: "Other", value: 2000, most: 0.5 } });
  report.fail("A wrong count");
  expect(report.verdicts().map(({ isMet }) => isMet)).toEqual([false, true, false, true, false]);
  expect(report.table()).toContain("| Load | 2,000 ms |  | 50 | Other: 3,000 ms | 0.67 |");
});
