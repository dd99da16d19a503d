import { expect, test } from "vitest";
import { Attempts } from "./attempts.ts";

function allowed(attempt: (index: number) => unknown) {
  for (let index = 0; index < 1000; index++) {
    try {
      attempt(index);
    } catch {
      return index;
    }
  }
  return Number.POSITIVE_INFINITY;
}

test.each([
  ["one user from one address", 5, () => ["address", "admin"]],
  ["many users from one address", 30, (index: number) => ["address", `user ${index}`]],
  ["one user from many addresses", 50, (index: number) => [`address ${index}`, index % 2 ? "admin" : "ADMIN"]],
])("%s gets %i tries", (_, limit, who) => {
  const attempts = new Attempts();
  expect(allowed((index) => attempts.count(...(who(index) as [string, string])))).toBe(limit);
});

test("successes cost nothing, and forgive no failure", () => {
  const attempts = new Attempts();
  attempts.count("address", "admin");
  expect(allowed(() => attempts.count("address", "admin")())).toBe(Number.POSITIVE_INFINITY);
  expect(allowed(() => attempts.count("address", "admin"))).toBe(4);
});
