import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseFields } from "../language/parse-fields.ts";
import { anyText } from "../language/testing/arbitraries.ts";
import { matches, rowOf } from "../language/testing/rows.ts";
import { parseSource } from "../model/source/source.ts";
import { type Origin, upgradeFields, upgradeGroupBy, upgradeQuery } from "./upgrade.ts";
import { upgradeLink } from "./upgrade-link.ts";

const container1: Origin = { dialect: "telescope-1", isSql: false };
const container2: Origin = { dialect: "telescope-2", isSql: false };
const table1: Origin = { dialect: "telescope-1", isSql: true };
const table2: Origin = { dialect: "telescope-2", isSql: true };

describe("queries", () => {
  test.each([
    [table2, "a=1 or b=2 and c=3", "(a = 1 or b = 2) and c = 3"],
    [table2, "a=1 and b=2 or c=3 and d", "((a = 1 and b = 2) or c = 3) and d"],
    [table2, "a=1 or (b=2 and not c=3)", "a = 1 or (b = 2 and not c = 3)"],
    [table2, 'm="*time*" and n!=a*', 'm like "%time%" and n not like "a%"'],
    [table2, String.raw`m="100%\**"`, String.raw`m like "100\%*%"`],
    [table2, "m.k=a*", 'm.k = "a*"'],
    [table2, "tags.1=x and level!=info and m.k!=v", 'tags.0 = "x" and level != "info" and not m.k = "v"'],
    [table2, "ok=true or x=null", 'ok = "true" or x = "null"'],
    [table2, "id=9007199254740993 and s in [1, 'a b']", 'id = 9007199254740993 and s in [1, "a b"]'],
    [table2, "m='never closed", 'm = "never closed"'],
    [table2, "m.a:b=1", 'm["a:b"] = 1'],
    [table1, "labels:app=~^api", 'labels.app ~ "^api"'],
    [table1, "message=x", 'message = "x"'],
    [container1, "message=~'time(d )?out' and message:user!=root", 'body ~ "time(d )?out" and not body.user = "root"'],
    [
      container2,
      "body.m=a* and body.n!~x and pod not in ['a']",
      'body.m = "a*" and not body.n ~ "x" and not pod in ["a"]',
    ],
    [container2, "labels.'a.b'=c", 'labels["a.b"] = "c"'],
    [{ ...table2, dialect: "telescope-3" }, "a=1 or b='*' and c", "a=1 or b='*' and c"],
    [table2, "connection reset", "connection reset"],
    [table2, "", ""],
  ] as const)("%o: %s", (origin, old, upgraded) => {
    expect(upgradeQuery(old, origin)).toBe(upgraded);
  });

  test("a row that lacks the key passes != as it did", () => {
    const row = rowOf('{"msg":"no user here"}');
    expect(matches("body.user!=root", row)).toBe(false);
    expect(matches(upgradeQuery("body.user!=root", container2), row)).toBe(true);
  });

  test("no text makes the upgrade throw", () => {
    const piece = fc.oneof(anyText, fc.constantFrom("a=", "(", ")", " and ", " or ", "not ", " in [", "]", "'", "."));
    const text = fc.array(piece).map((pieces) => pieces.join(""));
    fc.assert(fc.property(text, (old) => typeof upgradeQuery(old, container1) === "string"));
    expect(upgradeQuery("(".repeat(20_000), table2)).toHaveLength(20_000);
  });
});

test("fields", () => {
  const old = "message:user|upper as u, message|split(',')|hl(python), messages,pod|href('https://x/?a=1,2'),";
  const upgraded = upgradeFields(old, container1);
  expect(upgraded).toBe("body:user|upper as u, body|split(',')|hl, messages, pod|href('https://x/?a=1,2')");
  expect(parseFields(upgraded)[0]?.path).toEqual(["body", "user"]);
  expect(upgradeFields("message|fmt(sql)", table1)).toBe("message|fmt(sql)");
});

test("the histogram is grouped by the first path", () => {
  expect(upgradeGroupBy("tags.2|upper as t, host", table2)).toBe("tags.1");
  expect(upgradeGroupBy("", table2)).toBe("");
});

test("a link changes only on a source that came from Telescope", () => {
  const link = new URLSearchParams("query=m%3Da*&to=1768435200000&from=now-1h&graph_group_by=level&ctx_x=a&ctx_x=b");
  const table = { kind: "clickhouse", severity_column: "level" };
  expect(upgradeLink(link, parseSource(table))).toBe(link);
  expect([...upgradeLink(link, parseSource({ ...table, dialect: "telescope-2" }))]).toEqual([
    ["query", 'm like "a%"'],
    ["to", "1768435200001"],
    ["from", "now-1h"],
    ["graph_group_by", "severity"],
    ["ctx_x", "a"],
    ["ctx_x", "b"],
  ]);
});

test("the manual's rewrites hold", () => {
  const manual = readFileSync("docs/telescope.md", "utf8");
  const examples = [...manual.matchAll(/^\| (Any|ClickHouse|Docker, Kubernetes) \| `(.+)` \| `(.+)` \|$/gm)];
  expect(examples.length).toBeGreaterThan(4);
  for (const [, source, old, upgraded] of examples) {
    const origins = source === "Any" ? [table2, container2] : [source === "ClickHouse" ? table2 : container2];
    for (const origin of origins) expect(upgradeQuery(old!, origin)).toBe(upgraded);
  }
});
