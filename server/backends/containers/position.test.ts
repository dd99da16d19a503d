import fc from "fast-check";
import { expect, test } from "vitest";
import { LogPosition } from "./position.ts";
import { StampReader } from "./stamp.ts";

test("however often a log is cut and resumed, each line is admitted once, with ties and times that run backwards", () => {
  const steps = fc.array(fc.constantFrom(0, 0, 0, 1, 250, 1000, 5000, -1, -400, -3000), {
    minLength: 1,
    maxLength: 60,
  });
  fc.assert(
    fc.property(steps, fc.array(fc.nat(60)), (gaps, cuts) => {
      let ms = 1_000_000;
      const log = gaps.map((gap, index) => {
        ms += gap;
        return { index, seconds: Math.floor(ms / 1000), nanos: (ms % 1000) * 1e6 };
      });
      const seen = [];
      let cursor: string | undefined;
      for (const cut of [...cuts, log.length]) {
        const position = new LogPosition(cursor);
        // As a kubelet does, the reply begins at the first line of that second or later.
        const reply = log.slice(log.findIndex(({ seconds }) => seconds >= (position.since ?? 0)));
        for (const line of reply.slice(0, cut)) if (position.admit(line)) seen.push(line.index);
        cursor = position.cursor;
      }
      expect(seen).toEqual(log.map(({ index }) => index));
    }),
    { numRuns: 1000 },
  );
});

test("a cursor that is none of ours is refused", () => {
  expect(() => new LogPosition("{}")).toThrow("Reload");
});

test.each([
  ["2026-01-15T00:00:01.000000002Z text", 1, 2, "text"],
  ["2026-01-15T00:00:01.5Z  indented", 1, 500_000_000, " indented"],
  ["2026-01-15T05:30:01+05:30 text", 1, 0, "text"],
  ["2026-01-14T16:00:01.25-08:00", 1, 250_000_000, ""],
])("the time of %s is read", (line, seconds, nanos, text) => {
  const stamp = new StampReader();
  const textStart = stamp.read(Buffer.from(line), 0, line.length);
  expect([stamp.seconds - Date.parse("2026-01-15") / 1000, stamp.nanos, line.slice(textStart)]).toEqual([
    seconds,
    nanos,
    text,
  ]);
});

test.each(["unable to retrieve container logs", "2026-01-15T00:00:01 no zone", "2026-13-45T00:00:01Z text", ""])(
  "%j has no time",
  (line) => {
    expect(new StampReader().read(Buffer.from(line), 0, line.length)).toBe(-1);
  },
);
