import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseSource } from "../../../src-worker/model/source/source.ts";
import { DEFAULTS, GATEWAY } from "../testing/states.ts";
import { defaultState } from "./defaults.ts";
import type { ExplorerState } from "./explorer-state.ts";
import links from "./fixtures/links.json";
import { readState, writeSavedState, writeState } from "./url.ts";

const text = fc.string({ unit: "grapheme" });
const name = fc.stringMatching(/^[a-z][\w.-]{0,8}$/);
const states = fc
  .record(
    {
      query: text,
      rawSql: text,
      groupBy: text,
      showGraph: fc.boolean(),
      order: fc.constantFrom("newest", "oldest"),
      sample: fc.option(fc.integer({ min: 0, max: 100 })),
      statsPlot: fc.constantFrom("", "p99"),
      scope: fc.dictionary(fc.constantFrom("container", "pods"), fc.array(name, { minLength: 1 })),
      highlights: fc.constantFrom([], ["a b"], ["", "<b>", "", "&é"]),
      marks: fc.tuple(text, text).map(([first, second]) => [
        { ref: "x.0.a.1.0", timeMs: null, note: first },
        { ref: "-5.0.a.2.0", timeMs: -5, note: `${second}\n` },
      ]),
      widths: fc.dictionary(name, fc.integer({ min: 40, max: 9999 })),
    },
    { requiredKeys: [] },
  )
  .map((changes): ExplorerState => ({ ...DEFAULTS, ...changes }));

test.each(links)("a released link keeps its meaning: $about", ({ search, state }) => {
  expect(readState(search, DEFAULTS)).toEqual({ ...DEFAULTS, ...state, raw: "fields" in state });
});

test("a link reads back as the state it was written from, with or without its saved view", () => {
  fc.assert(
    fc.property(states, states, (state, view) => {
      const search = writeState(state, DEFAULTS, view);
      expect(readState(search, view)).toEqual(state);
      expect(readState(search, DEFAULTS)).toEqual(state);
    }),
  );
});

test("a link shows the same rows after the source's defaults have changed", () => {
  const changed = { ...DEFAULTS, query: "x", fields: "pod", from: "now-7d", to: "now-1d", timeZone: "Asia/Tokyo" };
  expect(readState(writeState(DEFAULTS, DEFAULTS), changed)).toEqual(DEFAULTS);
});

test("values that make no sense are left to the defaults", () => {
  expect(readState("v=2&order=up&tab=x&refresh=1ms&sample=101&stats_apdex=-1&columns=+&width=wide", DEFAULTS)).toEqual(
    DEFAULTS,
  );
});

test("a version that this release does not know is refused", () => {
  expect(() => readState("v=3", DEFAULTS)).toThrow("made by a newer Logloupe (v=3)");
  expect(() => readState("v=one", DEFAULTS)).toThrow("v=one");
});

test("a link to a row states its version, and one without has the first", () => {
  expect(writeState({ ...DEFAULTS, row: "1.0.a.2.0" }, DEFAULTS)).toContain("row=1.0.a.2.0&row_v=1");
  expect(readState("v=1&row=1.0.a.2.0", DEFAULTS).row).toBe("1.0.a.2.0");
  expect(() => readState("v=1&row=r&row_v=2", DEFAULTS)).toThrow("made by a newer Logloupe (row_v=2)");
});

test("a saved view keeps neither the open row nor raw SQL", () => {
  const saved = writeSavedState(
    { ...DEFAULTS, wrap: true, row: "r", context: "all", rawSql: "1", view: "v" },
    DEFAULTS,
  );
  expect(readState(saved, DEFAULTS)).toEqual({ ...DEFAULTS, wrap: true });
});

describe("defaults", () => {
  test.each([
    [{ kind: "docker" }, "container_name, body", "now-15m", "now"],
    [{ kind: "kubernetes" }, "pod, body", "now-15m", "now"],
    [{ kind: "clickhouse", defaults: { from: "now-3h" } }, "body", "now-3h", "now"],
    [{ include: ["/log/app.log"] }, "body", "all", "all"],
    [{ include: ["/log/*.log"] }, "file, body", "all", "all"],
  ])("%j", (source, fields, from, to) => {
    expect(defaultState(parseSource(source), GATEWAY)).toMatchObject({ fields, from, to });
  });
});

test("marks keep their first form, state the version of their refs, and are refused past their limits", () => {
  const search = "v=2&row_v=1&highlight=&highlight=oom&mark=9.0.a.10.0+9+it+began&mark=9.0.a.9.0+9&mark=junk";
  const state = readState(search, DEFAULTS);
  expect(state.highlights).toEqual(["", "oom"]);
  expect(state.marks).toEqual([
    { ref: "9.0.a.9.0", timeMs: 9, note: "" },
    { ref: "9.0.a.10.0", timeMs: 9, note: "it began" },
  ]);
  expect(writeSavedState(state, DEFAULTS)).toMatch(/row_v=1&highlight=&highlight=oom&mark=9.0.a.9.0\+9&mark=/);

  const withMarks = (count: number, note: string) => () =>
    readState(Array.from({ length: count }, (_, n) => `mark=r${n}+1+${note}`).join("&"), DEFAULTS);
  expect(withMarks(100, "n".repeat(100))().marks).toHaveLength(100);
  expect(withMarks(101, "")).toThrow("A timeline holds at most 100 marks, and this makes 101");
  expect(withMarks(1, "n".repeat(501))).toThrow("A note holds at most 500 characters");
  expect(withMarks(21, "n".repeat(500))).toThrow("All notes together hold at most 10,000 characters");
  expect(() => readState("highlight=a&".repeat(9), DEFAULTS)).toThrow("colours for at most 8 terms");
});
