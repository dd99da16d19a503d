import { expect, test } from "vitest";
import { run } from "../testing/run.ts";

test("filter drops its share of the matches, the same ones each time", () => {
  const lines = ["a1", "b", "a2", "a3", "a4"];
  const kept = (drop_ratio?: number) =>
    run([{ type: "filter", expr: 'body startsWith "a"', drop_ratio }], lines).map(({ body }) => body);
  expect([kept(), kept(0.5), kept(0)]).toEqual([["b"], ["a1", "b", "a3"], lines]);
});

test("router takes the first route that matches, and drops the rest without a default", () => {
  const routes = [
    { expr: 'body contains "a"', output: "stdout", attributes: { way: 'EXPR("first " + body)' } },
    { expr: 'body contains "b"', output: ["drop_output", "stdout"] },
  ];
  const ends = [{ type: "drop_output" }, { type: "stdout" }];
  const routed = [{ body: "ab", attributes: { way: "first ab" } }, { body: "b" }];
  expect(run([{ type: "router", routes }, ...ends], ["ab", "b", "c"])).toEqual(routed);
  expect(run([{ type: "router", routes, default: "stdout" }, ...ends], ["c"])).toEqual([{ body: "c" }]);
});

test("an entry that fails a router is kept", () => {
  const operators = [
    { type: "router", routes: [{ expr: "body.a == 1", output: "drop_output" }] },
    { type: "drop_output" },
  ];
  expect(run(operators, ["x"])).toEqual([{ body: "x", failures: ['router: cannot read "a" from text'] }]);
});
