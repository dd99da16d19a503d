import fc from "fast-check";
import { expect, test } from "vitest";
import { batchOf } from "../../model/entries.ts";
import { joinNanos } from "../../model/time.ts";
import { applyToMap, openStream } from "../testing/run.ts";

type Event = "idle" | [second: number, text: string];

function play(events: Event[], { end = true } = {}) {
  const stream = openStream([{ type: "dedupe", window: "10s" }]);
  for (const [line, event] of events.entries()) {
    if (event === "idle") stream.flush();
    else stream.push(batchOf([{ text: event[1], time: joinNanos(event[0] * 1000), line }]));
  }
  if (end) stream.end();
  const rows = stream.entries.map(
    ({ time, text, extras }) => [Number(time) / 1e9, text, Number(extras?.attributes?.repeats ?? 0)] as const,
  );
  return { rows, hidden: stream.counts.filtered };
}

test("the first entry of each window shows how many repeats it hid", () => {
  expect(
    play([
      [0, "a"],
      [1, "b"],
      [2, "a"],
      [9, "a"],
      [10, "a"],
      [11, "a"],
    ]),
  ).toEqual({
    rows: [
      [0, "a", 2],
      [1, "b", 0],
      [10, "a", 1],
    ],
    hidden: 3,
  });
});

test("a followed stream shows a first entry at once, and the count on the last repeat when the window closes", () => {
  const events: Event[] = [[0, "a"], [1, "a"], "idle", [2, "a"], [3, "b"], [4, "a"], "idle", [5, "a"]];
  expect(play(events, { end: false }).rows).toEqual([
    [0, "a", 1],
    [3, "b", 0],
  ]);
  expect(play([...events, [10, "c"]], { end: false }).rows.slice(2)).toEqual([
    [5, "a", 2],
    [10, "c", 0],
  ]);
});

test("every entry is a row or is counted on one, even when time runs backwards", () => {
  const event = fc.oneof(fc.constant<Event>("idle"), {
    arbitrary: fc.tuple(fc.nat(40), fc.constantFrom("a", "b")),
    weight: 9,
  });
  fc.assert(
    fc.property(fc.array(event, { maxLength: 30 }), (events) => {
      const { rows, hidden } = play(events as Event[]);
      expect(rows.reduce((sum, [, , repeats]) => sum + repeats, 0)).toBe(hidden);
      expect(rows.length + hidden).toBe(events.filter((each) => each !== "idle").length);
    }),
  );
});

test("an entry with none of the key fields is not taken for a repeat", () => {
  expect(applyToMap({ type: "dedupe", fields: ["a", "b"] }, { c: 1 }).failures).toEqual([
    "dedupe: the entry has none of body.a, body.b",
  ]);
});
