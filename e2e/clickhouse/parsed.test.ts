import { describe, expect, test } from "vitest";
import { OWN_REACH, openSources } from "../../server/query/open-sources.ts";
import { partlyParsed, unknownNames } from "../../src-worker/engine/answers/fields.ts";
import { parseFields } from "../../src-worker/language/parse-fields.ts";
import { parsePlan } from "../../src-worker/language/stages/parse-plan.ts";
import { ALL_TIME } from "../../src-worker/model/time.ts";
import { skipClickHouse } from "../support/clickhouse.ts";
import { signal, useClickHouse } from "./testing/tables.ts";

describe.skipIf(skipClickHouse())("parsed fields on ClickHouse", () => {
  const clickhouse = useClickHouse();

  test("can be shown, and a filter that SQL cannot answer in full says so", async () => {
    await clickhouse.sql("CREATE TABLE web (at DateTime, line String, ServiceName String) ENGINE = Memory");
    const lines = ['{"status":200}', '::1 - - [15/Jan/2026:09:30:00 +0000] "GET / HTTP/1.1" 502 6'];
    await clickhouse.insert(
      "web",
      lines.map((line) => ({ at: 1_768_469_400, line, ServiceName: "cart" })),
    );
    const sources = [clickhouse.source({ table: "web", body_column: "line" })];
    const reading = { sources, range: ALL_TIME, follow: false, timeZone: "UTC", memoryBudgetBytes: 1e9 };
    const session = await openSources(reading, OWN_REACH, signal);
    const faults = async (text: string, onlyShown = false) =>
      (await unknownNames(session, parseFields(text), text, ALL_TIME, signal, [], onlyShown)).map(
        ({ message }) => message,
      );

    expect(await faults("service, parsed.service, status")).toEqual([]);
    expect(await faults("route, parsed.bytes", true)).toEqual([]);
    expect(await faults("route")).toEqual([expect.stringContaining("ClickHouse cannot")]);
    expect(await faults("parsed.nonsense", true)).toEqual([expect.stringContaining("No row has")]);
    const remarks = await partlyParsed(session, parsePlan("status >= 500 and service = cart", []), ALL_TIME, signal);
    expect(remarks.map(({ message }) => message)).toEqual([expect.stringContaining('"status" only as a parsed field')]);
  });
});
