import { describe, expect, test } from "vitest";
import { encodeText } from "../../model/entries.ts";
import { openReader, read, textsOf } from "../../testing/read.ts";
import { EXPORTS } from "../reader.ts";

const TIME = "2026-01-15T09:30:00.100000000Z";
const recordsOf = (input: string | Uint8Array) => textsOf(input).map((text) => JSON.parse(text));

describe.each(EXPORTS)("$name", (format) => {
  test("gives its record, in UTC whatever the viewer's zone", () => {
    expect(format.recognises(format.sample)).toBe(true);
    const { rows } = read(format.sample, { timeZone: "Asia/Tokyo" });
    expect(rows).toMatchObject([{ text: expect.stringContaining("hello"), time: TIME }]);
  });

  test("gives the same records wherever the pushes end, and while it is followed", () => {
    const copies = Math.ceil(70_000 / format.sample.length);
    const text = `${format.sample.replace(/(?<!\n)$/, "\n")}`.repeat(copies);
    const bytes = encodeText(text);
    const { rows } = read(bytes);
    expect(rows).toHaveLength(copies);
    expect(read(bytes, { cuts: Array.from({ length: 2000 }, (_, back) => bytes.length - back) }).rows).toEqual(rows);
    const followed = openReader();
    followed.push(text);
    followed.reader.flush();
    expect(followed.rows).toEqual(rows);
  });

  test("is not its near miss, and stays as written for a source with operators", () => {
    expect(textsOf(format.nearMiss).join("\n")).toBe(format.nearMiss);
    const [first] = textsOf(format.sample, { source: { operators: [{ type: "noop" }], multiline: "off" } });
    expect(first).toBe(format.sample.split(/\r?\n/)[0]);
  });
});

describe("CloudWatch", () => {
  const event = (message: string) => ({ id: "1", timestamp: 1768469400100, message });

  test("a subscription's messages follow one another with no break, and name their stream", () => {
    const message = (logStream: string, ...logEvents: object[]) =>
      JSON.stringify({
        messageType: "DATA_MESSAGE",
        logGroup: "/shop",
        logStream,
        subscriptionFilters: ["all"],
        logEvents,
      });
    expect(read(message("a", event("one ]}"), event("two")) + message("b", event("three"))).rows).toMatchObject([
      { text: JSON.stringify(event("one ]}")), extras: { attributes: { logGroup: "/shop", logStream: "a" } } },
      { text: JSON.stringify(event("two")) },
      { text: JSON.stringify(event("three")), extras: { attributes: { logStream: "b" } } },
    ]);
  });

  test("a page that is not the last says so", () => {
    const page = (more: object) =>
      read(JSON.stringify({ events: [event("a")], searchedLogStreams: [{}], ...more }, null, 4));
    expect(page({ nextForwardToken: "f/1" })).toMatchObject({ rows: [{ line: 3 }], remarks: [] });
    expect(page({ nextToken: "Bx" }).remarks).toEqual([expect.stringContaining("next page")]);
  });

  test("a row of Logs Insights becomes an object", () => {
    const row = [
      { field: "@timestamp", value: "2026-01-15 09:30:00.100" },
      { field: "@message", value: "up" },
    ];
    const { rows } = read(JSON.stringify({ results: [row], status: "Complete" }, null, 4), { timeZone: "Asia/Tokyo" });
    expect(rows).toMatchObject([{ text: '{"@timestamp":"2026-01-15 09:30:00.100","@message":"up"}', time: TIME }]);
  });

  test("text output keeps a message's tabs and lines", () => {
    expect(recordsOf("EVENTS\t1768469409000\ta\tb\nc\t1768469400100\n")).toEqual([
      { timestamp: 1768469400100, message: "a\tb\nc", ingestionTime: 1768469409000 },
    ]);
  });
});

test("CloudTrail's files and its lookup give the same events", () => {
  const event = { eventVersion: "1.08", eventTime: "2026-01-15T09:30:00Z", resources: [{ type: "bucket" }] };
  expect(recordsOf(JSON.stringify({ Records: [event, event] }))).toEqual([event, event]);
  expect(recordsOf(JSON.stringify({ Events: [{ EventId: "1", CloudTrailEvent: JSON.stringify(event) }] }))).toEqual([
    event,
  ]);
});

test("Google Cloud's entries are read from a reply of its API and from YAML", () => {
  const entry = { insertId: "a", severity: "ERROR" };
  expect(recordsOf(JSON.stringify({ entries: [entry] }, null, 2))).toEqual([entry]);
  const yaml = "---\ninsertId: a\njsonPayload:\n  severity: INFO\nlogName: l\nseverity: ERROR\n";
  expect(read(yaml + yaml).rows).toMatchObject([{ level: "ERROR", line: 1 }, { line: 7 }]);
});

test("the journal's export form keeps binary, repeated and overlong fields", () => {
  const binary = (name: string, value: Buffer) => {
    const length = Buffer.alloc(8);
    length.writeUInt32LE(value.length);
    return Buffer.concat([Buffer.from(`${name}\n`), length, value, Buffer.from("\n")]);
  };
  const start = Buffer.from(
    `__REALTIME_TIMESTAMP=1768469400100000\nPRIORITY=3\nTAG=a=b\nTAG=c\n_EXE=${"/bin".repeat(99)}\n`,
  );
  const message = binary("MESSAGE", Buffer.from("\x1b[31mtwo\n\nlines"));
  const { rows } = read(
    Buffer.concat([start, message, Buffer.from("\n"), start, binary("CORE", Buffer.alloc(3 << 20, "x"))]),
  );
  expect(rows).toMatchObject([
    { level: "ERROR", line: 1 },
    { line: 11, extras: { cutBytes: 2.5 * 2 ** 20 } },
  ]);
  expect(JSON.parse(rows[0]!.text)).toMatchObject({ TAG: ["a=b", "c"], MESSAGE: "two\n\nlines" });
});

test("a Windows event has its level, its message and its data, and one that is cut short stays text", () => {
  const start = '<Event xmlns="http://schemas.microsoft.com/win/2004/08/events/event">';
  const event =
    `${start}<System><Provider Name="Disk"/><EventID Qualifiers="4">7</EventID><Level>3</Level></System>\r\n` +
    '<EventData><Data Name="Path">C:\\a &amp; b</Data></EventData>' +
    '<RenderingInfo Culture="de-DE"><Message>zwei&#13;&#x0A;Zeilen</Message><Level>Warnung</Level></RenderingInfo></Event>';
  const { rows } = read(Buffer.from(`\ufeff${event}${start}<System>`, "utf16le"));
  expect(rows).toMatchObject([{ level: "WARN" }, { text: `${start}<System>`, line: 2 }]);
  expect(JSON.parse(rows[0]!.text)).toEqual({
    Message: "zwei\r\nZeilen",
    ProviderName: "Disk",
    Qualifiers: "4",
    EventID: "7",
    Level: "Warning",
    EventData: { Path: "C:\\a & b" },
  });
});

describe("a W3C log", () => {
  test.each([
    ["new columns", "#Fields: a b\n1 2\n#Date: x\n#Fields: b\n3", ['{"a":"1","b":"2"}', '{"b":"3"}']],
    ["tabs, as CloudFront writes", "#Fields: a b c\n1 2\t-\t3", ['{"a":"1 2","c":"3"}']],
    ["quotes", '#Fields: a b\n"x ""y""" 2', ['{"a":"x \\"y\\"","b":"2"}']],
    ["commas, as Exchange writes", '#Fields: a,b\n,"1,2"', ['{"b":"1,2"}']],
    [
      "Zeek's directives",
      "#separator \\x09\n#fields\tts\tuid\n#types\ttime\tstring\n1.5\tC1",
      ['{"ts":"1.5","uid":"C1"}'],
    ],
    ["lines that do not fit", "#Fields: a b\n#Remark: moved\n1 2 3", ["#Remark: moved", "1 2 3"]],
  ])("with %s", (_, input, texts) => {
    expect(textsOf(input)).toEqual(texts);
  });

  test("is in the local zone if it says so", () => {
    const log = "#Time Format: Local\n#Fields: date time action\n2026-01-15 18:30:00.1 DROP";
    expect(read(log, { timeZone: "Asia/Tokyo" }).rows[0]!.time).toBe(TIME);
  });
});

test("a source with masking gets an export in the form that its rules were written for", () => {
  const source = { masking: [{ text: "TOKEN=\\S+", placeholder: "***" }] };
  expect(textsOf("__REALTIME_TIMESTAMP=1768469400100000\nTOKEN=hush\n", { source })).toContain("TOKEN=hush");
});
