import { expect, test } from "vitest";
import { readState } from "../explorer/state/url.ts";
import { DEFAULTS, storeWith } from "../explorer/testing/states.ts";
import { frozenState } from "./frozen-state.ts";

test("a snapshot's view depends neither on the day it is opened nor on the source", () => {
  const query = `timeout and time > ago(1h) and not pattern = "took <*>"`;
  const { store } = storeWith({ query, scope: { container: ["api"] }, refresh: "5s", wrap: true });
  const { nowMs } = store.getState();
  expect(readState(frozenState(store.getState()), DEFAULTS)).toEqual({
    ...DEFAULTS,
    query: '"timeout"',
    from: String(nowMs - 15 * 60_000),
    to: String(nowMs),
    wrap: true,
  });
});
