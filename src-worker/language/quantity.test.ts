import { expect, test } from "vitest";
import { toAmount, toQuantity } from "./quantity.ts";

test.each([
  ["250ms", "duration", 250],
  ["1.1s", "duration", 1100],
  ["12 ms", "duration", 12],
  ["1h2m3.5s", "duration", 3_723_500],
  ["-1m30s", "duration", -90_000],
  ["750µs", "duration", 0.75],
  ["750us", "duration", 0.75],
  ["1ns", "duration", 0.000001],
  ["1.1KB", "size", 1100],
  ["1.5 KiB", "size", 1536],
  ["2GiB", "size", 2 ** 31],
])("%s is a %s of %d", (text, kind, amount) => {
  expect(toQuantity(text)).toEqual({ kind, amount });
});

test.each(["", "12", "ms", "1s ", "1..5s", "10b", "5M", "1KB2B", "1s1B", "3 mins", "took 3s"])("%j is none", (text) => {
  expect(toQuantity(text)).toBeUndefined();
});

test("numbers and quantities have an amount", () => {
  expect([7, "007", "1.5s", "1KiB", "fast", true, null].map(toAmount)).toEqual([
    7,
    7,
    1500,
    1024,
    undefined,
    undefined,
    undefined,
  ]);
});
