import { expect, test } from "vitest";
import { readState } from "../explorer/state/url.ts";
import { DEFAULTS, storeWith } from "../explorer/testing/states.ts";
import { frozenState, thawedState } from "./frozen-state.ts";

test("a snapshot's view depends neither on the day it is opened nor on the source", () => {
  const query = `timeout and time > ago(1h) and not pattern = "took <*>"`;
  const { store } = storeWith({ query, scope: { container: ["api"] }, refresh: "5s", wrap: true });
  const { nowMs } = store.getState();
  expect(readState(frozenState(store.getState()), DEFAULTS)).toEqual({
    ...DEFAULTS,
    query: '"timeout" and time > ago("1h")',
    now: nowMs,
    from: String(nowMs - 15 * 60_000),
    to: String(nowMs),
    wrap: true,
  });
});

test("a live view's snapshot has no end, and neither has one that an earlier release ended as it wrote", () => {
  const { store } = storeWith({ live: true });
  expect(readState(frozenState(store.getState()), DEFAULTS)).toMatchObject({ to: "all", live: false });

  const createdAt = "2026-01-15T12:00:00.040Z";
  const endOf = (to: number) => readState(thawedState({ state: `v=1&from=all&to=${to}`, createdAt }), DEFAULTS).to;
  expect(endOf(Date.parse("2026-01-15T12:00:00Z"))).toBe("all");
  expect(endOf(1768478000000)).toBe("1768478000000");
});
