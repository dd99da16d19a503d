import { expect, test } from "vitest";
import { parseColumnType } from "./column-type.ts";

test.each([
  ["Nullable(DateTime('UTC'))", { kind: "datetime", precision: null, nullable: true }],
  ["SimpleAggregateFunction(max, DateTime64(0, 'Asia/Kolkata'))", { kind: "datetime", precision: 0 }],
  ["LowCardinality(Nullable(FixedString(2)))", { kind: "fixed-string", nullable: true }],
  [
    String.raw`Map(Enum8('a, (\'' = 1), Array(Decimal(9, 2)))`,
    { kind: "map", key: { kind: "enum" }, value: { kind: "array", item: { kind: "decimal" } } },
  ],
  ["Tuple(\n    `a, b` String,\n    n UInt8)", { kind: "tuple" }],
  ["JSON(max_dynamic_paths=8, a.b UInt32)", { kind: "json" }],
  ["SomeFutureType(3)", { kind: "other" }],
])("%s", (text, type) => {
  expect(parseColumnType(text)).toMatchObject(type);
});
