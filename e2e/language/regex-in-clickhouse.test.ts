import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compilePattern, toRe2 } from "../../src-worker/language/regex/pattern.ts";
import { patternSource, patternSubject } from "../../src-worker/language/testing/patterns.ts";
import { skipClickHouse, startClickHouse, type TestClickHouse } from "../support/clickhouse.ts";

const literal = (text) => `unhex('${Buffer.from(text).toString("hex")}')`;

describe.skipIf(skipClickHouse())("ClickHouse's RE2", () => {
  let clickhouse: TestClickHouse;
  beforeAll(async () => {
    clickhouse = await startClickHouse();
  });
  afterAll(() => clickhouse.stop());

  test("matches the same texts as the engine in the page", async () => {
    const options = fc.record({ ignoreCase: fc.boolean(), whole: fc.boolean() });
    const cases = fc.sample(fc.tuple(patternSource, options), 400);
    const texts = fc.sample(patternSubject, 40);
    const tests = cases.map(([source, flags]) => `match(text, ${literal(toRe2(source, flags))})`);
    const output = await clickhouse.sql(
      `SELECT ${tests} FROM (SELECT 1) ARRAY JOIN materialize([${texts.map(literal)}]) AS text`,
    );

    const answers = output.split("\n").map((line) => line.split("\t"));
    const differences = cases.flatMap(([source, flags], column) =>
      texts
        .filter((text, row) => compilePattern(source, flags).test(text) !== (answers[row][column] === "1"))
        .map((text) => ({ source, flags, text })),
    );
    expect(differences.slice(0, 5)).toEqual([]);
  });
});
