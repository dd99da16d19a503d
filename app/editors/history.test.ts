import { readFileSync } from "node:fs";
import { beforeEach, expect, test, vi } from "vitest";
import { addToHistory, historyKey, readHistory } from "./history.ts";

const items = new Map();
const KEY = "logloupe.history.query.shop";
vi.stubGlobal("localStorage", {
  getItem: (key) => items.get(key) ?? null,
  setItem: (key, text) => items.set(key, text),
});
beforeEach(() => items.clear());

test("reads version 1", () => {
  items.set(KEY, readFileSync(new URL("fixtures/history-v1.json", import.meta.url), "utf8"));
  expect(readHistory(historyKey("Query", "shop"))).toEqual(["severity >= warn", '"reset by peer"']);
});

test("each user has their own", () => {
  addToHistory(historyKey("Query", "shop", "first"), "secret");
  const histories = ["first", "second", undefined].map((user) => readHistory(historyKey("Query", "shop", user)));
  expect(histories).toEqual([["secret"], [], []]);
});

test("keeps the newest 30, each once", () => {
  for (let n = 0; n < 40; n++) addToHistory(KEY, `n = ${n}`);
  for (const text of [" n = 20 ", ""]) addToHistory(KEY, text);
  const entries = readHistory(KEY);
  expect(entries.slice(0, 2)).toEqual(["n = 20", "n = 39"]);
  expect([entries.length, new Set(entries).size]).toEqual([30, 30]);
});

test("starts again after damage, but leaves a newer version alone", () => {
  items.set(KEY, "{oops");
  addToHistory(KEY, "a");
  expect(readHistory(KEY)).toEqual(["a"]);
  items.set(KEY, '{"version":3}');
  addToHistory(KEY, "b");
  expect(items.get(KEY)).toBe('{"version":3}');
  expect(() => readHistory(KEY)).toThrow(/newer release/);
});

test("quotes the words of version 1 that would now be a stage, once", () => {
  items.set(KEY, '{"version":1,"entries":["a | top"]}');
  addToHistory(KEY, "b | top c");
  expect(JSON.parse(items.get(KEY))).toEqual(
    JSON.parse(readFileSync(new URL("fixtures/history-v2.json", import.meta.url), "utf8")),
  );
  expect(readHistory(KEY)).toEqual(["b | top c", '"a" "|" "top"']);
});
