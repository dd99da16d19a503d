import { expect, test } from "vitest";
import { read } from "../../../testing/read.ts";
import { parsedOf } from "../../testing/parsed.ts";
import { JSON_LAYOUTS } from "./json.ts";
import { KNOWN_LAYOUTS } from "./known.ts";

test("at least 60 layouts of text are known, each by a name of its own", () => {
  expect(new Set(KNOWN_LAYOUTS.map(({ name }) => name)).size).toBe(KNOWN_LAYOUTS.length);
  expect(KNOWN_LAYOUTS.length).toBeGreaterThanOrEqual(60);
});

test.each(KNOWN_LAYOUTS)("$name", ({ name, pattern, sample, reads, nearMiss }) => {
  const { layout, fields } = parsedOf(sample);
  const { rows } = read(`${sample}\n`);
  expect({ layout: layout?.split(" in ").at(-1), ...fields, severity: rows[0]!.level }).toMatchObject({
    layout: name,
    ...reads,
  });
  if (/^[^?]*<time/.test([pattern].flat()[0]!)) expect(rows[0]!.time).toMatch(/T09:30:0/);
  expect(parsedOf(nearMiss).layout).not.toBe(name);
});

test.each(JSON_LAYOUTS)("$name is known by its keys, and needs every one", ({ name, keys, sample }) => {
  expect(parsedOf(sample).layout).toBe(name);
  for (const key of keys) expect(parsedOf(sample.replace(`"${key}":`, '"other":')).layout).not.toBe(name);
});
