import { expect, test } from "vitest";
import { ExactNumber } from "../../model/value.ts";
import { levelsOf, read } from "../../testing/read.ts";
import { MAX_ENTRY_BYTES } from "../stage.ts";

const request = (logRecords: object[]) => ({
  resourceLogs: [
    {
      resource: { attributes: [{ key: "service.name", value: { stringValue: "cart" } }] },
      scopeLogs: [{ scope: { name: "shop.cart" }, logRecords }],
    },
  ],
});
const line = (...records: object[]): string => `${JSON.stringify(request(records))}\n`;

test("a record keeps its time, ids, attributes and resource, with zero and empty values", () => {
  const values = {
    zero: { intValue: "0" },
    big: { intValue: "9007199254740993" },
    ratio: { doubleValue: 0.5 },
    no: { boolValue: false },
    empty: { stringValue: "" },
    none: {},
    raw: { bytesValue: "AQI=" },
    list: {
      arrayValue: { values: [{ arrayValue: {} }, { kvlistValue: { values: [{ key: "a", value: { intValue: 1 } }] } }] },
    },
  };
  const attributes = Object.entries(values).map(([key, value]) => ({ key, value }));
  const record = {
    timeUnixNano: "1768469400000000001",
    traceId: "5b8e",
    spanId: "",
    body: { stringValue: "hi" },
    attributes,
  };
  expect(read(line(record)).rows).toEqual([
    {
      text: "hi",
      time: "2026-01-15T09:30:00.000000001Z",
      line: 1,
      level: "UNKNOWN",
      extras: {
        attributes: {
          zero: 0,
          big: new ExactNumber("9007199254740993"),
          ratio: 0.5,
          no: false,
          empty: "",
          none: null,
          raw: "AQI=",
          list: [[], { a: 1 }],
        },
        resource: { "service.name": "cart" },
        columns: { trace_id: "5b8e", scope_name: "shop.cart" },
      },
    },
  ]);
});

test("the record's severity overrides any word in its body", () => {
  const body = { stringValue: "ERROR budget fine" };
  const records = [
    { severityText: "INFO" },
    { severityNumber: 13, severityText: "x" },
    { severityNumber: "SEVERITY_NUMBER_DEBUG2" },
    { severityText: "audit" },
    { severityNumber: 0 },
  ];
  expect(levelsOf(line(...records.map((record) => ({ ...record, body }))))).toEqual([
    "INFO",
    "WARN",
    "DEBUG",
    "audit",
    "ERROR",
  ]);
});

test("every record is one row, even with an empty, indented or structured body", () => {
  const map = { kvlistValue: { values: [{ key: "a", value: { boolValue: true } }] } };
  const input = line(
    { timeUnixNano: "0", observedTimeUnixNano: "1768469401000000000" },
    { body: { stringValue: "\tat a.B.c()" } },
    { body: map },
  );
  expect(read(input).rows).toMatchObject([
    { text: "", time: "2026-01-15T09:30:01.000000000Z" },
    { text: "\tat a.B.c()" },
    { text: '{"a":true}', extras: { structured: true } },
  ]);
});

test("a request may be laid out over lines, or be far longer than an entry", () => {
  expect(read(JSON.stringify(request([{}, {}]), null, 2)).rows).toHaveLength(2);
  const { rows, batchSizes } = read(line(...Array(3000).fill({ body: { stringValue: "x".repeat(1000) } })));
  expect(rows).toHaveLength(3000);
  expect(Math.max(...batchSizes)).toBeLessThan(MAX_ENTRY_BYTES);
});

test("another signal, or a damaged request, stays a line", () => {
  const others = ['{"resourceMetrics":[]}', '{"resourceLogs":[{"scopeLo'];
  expect(read(`${others.join("\n")}\n${line({ body: { stringValue: "hi" } })}`).rows.map(({ text }) => text)).toEqual([
    ...others,
    "hi",
  ]);
});

test("a scope's attributes reach its records, ids are lower-case digits, and unknown keys are ignored", () => {
  const attributes = (map: object) =>
    Object.entries(map).map(([key, stringValue]) => ({ key, value: { stringValue } }));
  const scope = { version: "1.2", attributes: attributes({ team: "pay", tier: "a" }) };
  const logRecords = [{ traceId: "5B8EFFF7", spanId: "7uGbfsPBsXQ=", attributes: attributes({ tier: "b" }) }];
  const whole = { schema: { resourceLogs: "}" }, resourceLogs: [{ scopeLogs: [{ scope, logRecords }] }] };
  for (const indent of [0, 2]) {
    expect(read(JSON.stringify(whole, null, indent)).rows.map(({ extras }) => extras)).toMatchObject([
      {
        attributes: { team: "pay", tier: "b", "scope.tier": "a" },
        columns: { trace_id: "5b8efff7", span_id: "eee19b7ec3c1b174", scope_version: "1.2" },
      },
    ]);
  }
  const quoting = JSON.stringify({ msg: "sent", request: whole });
  expect(read(quoting).rows).toMatchObject([{ text: quoting }]);
});
