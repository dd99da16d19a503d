import { expect, test } from "vitest";
import { read, textsOf, timesOf } from "../../testing/read.ts";

const RECORDS = [
  { time: "2026-01-15 09:30:01", level: "info", message: "error budget; fine, really" },
  { time: "2026-01-15 09:30:02", level: "error", message: 'said "no"\n\ntwice' },
];
const quote = (cell: string): string => `"${cell.replaceAll('"', '""')}"`;
const table = (separator: string, tail = ""): string =>
  [Object.keys(RECORDS[0]!), ...RECORDS.map((record) => Object.values(record).map(quote))]
    .map((cells) => `${cells.join(separator)}${tail}\r\n`)
    .join("");

test.each([
  ["commas", table(",")],
  ["semicolons and a mark", `\ufeff${table(";")}`],
  ["tabs in UTF-16", Buffer.from(`\ufeff${table("\t")}`, "utf16le")],
  ["pipes with padding", table(" | ")],
  ["a line that names the separator", `sep=;\r\n${table(";")}`],
  ["an empty last column and empty rows", `${table(",", ",")},,,\r\n\r\n`],
  ["a repeated header", `${table(",")}time,level,message\r\n`],
])("a table with %s gives a JSON row for each record", (_, input) => {
  const { rows, remarks } = read(input);
  expect(rows.map(({ text }) => JSON.parse(text))).toEqual(RECORDS);
  expect(rows).toMatchObject([
    { level: "INFO", time: "2026-01-15T09:30:01.000000000Z" },
    { level: "ERROR", time: "2026-01-15T09:30:02.000000000Z" },
  ]);
  expect(remarks).toEqual([]);
});

test("Event Viewer's export in German has its level and time", () => {
  expect(read("Ebene,Datum und Uhrzeit,Quelle\nWarnung,15.01.2026 09:30:05,Disk").rows).toMatchObject([
    { level: "WARN", time: "2026-01-15T09:30:05.000000000Z" },
  ]);
});

test("Event Viewer's message column has no heading", () => {
  const [text] = textsOf(
    'Ebene,Datum und Uhrzeit,Quelle,Ereignis-ID,Aufgabenkategorie\nFehler,15.01.2026 09:30:05,Disk,7,Keine,"a,\nb"',
  );
  expect(JSON.parse(text!)).toMatchObject({ Aufgabenkategorie: "Keine", Message: "a,\nb" });
});

test("PostgreSQL's csvlog has no header, and gets its columns", () => {
  const { rows } = read(
    '2026-12-25 10:31:07.446 UTC,"postgres","postgres",2843,"[local]",6b2e45eb.b1b,1,"INSERT",2026-12-25 10:31:07 UTC,3/4,726,ERROR,23505,"duplicate key value violates unique constraint ""users_pkey""","Key (id)=(1) already exists.",,,,,"insert into users\n' +
      'values (1)",,,"psql","client backend",,0',
  );
  expect(rows).toMatchObject([{ level: "ERROR", time: "2026-12-25T10:31:07.446000000Z" }]);
  const record = JSON.parse(rows[0]!.text);
  expect(record).toMatchObject({ query: "insert into users\nvalues (1)", backend_type: "client backend" });
  expect(record).not.toHaveProperty("hint");
});

test("a title above the header is skipped, with a remark", () => {
  const { rows, remarks } = read(`Export of shop,,\r\n,,\r\n${table(",")}`);
  expect(rows.map(({ line }) => line)).toEqual([4, 5]);
  expect(remarks).toEqual([expect.stringContaining("header is on line 3")]);
});

test.each([
  ["separate columns", "Date,Time,Content\n2026-01-15,09:30:05,a"],
  ["compact separate columns", "Date,Time,Content\n260115,093005,a"],
  ["Event Viewer's column", "Level,Date and Time,Source\nWarning,1/15/2026 9:30:05 AM,Disk"],
  ["a column of any name", "Quelle;Zeitpunkt\nweb;15.01.2026 09:30:05"],
  ["a spreadsheet's count of days", "time;message\n46037,3958912037;a"],
])("the time is found in %s", (_, input) => {
  expect(timesOf(input)).toEqual(["2026-01-15T09:30:05"]);
});

test.each([
  ["unquoted separators in the last column", "level,message\ninfo,a, b", ['{"level":"info","message":"a, b"}']],
  [
    "quotes that are only text",
    'level\tmessage\ninfo\t"GET /" failed',
    ['{"level":"info","message":"\\"GET /\\" failed"}'],
  ],
  [
    "a quote that never closes",
    'level,message\ninfo,"a\nwarn,b',
    ['{"level":"info","message":"\\"a"}', '{"level":"warn","message":"b"}'],
  ],
  [
    "names that repeat or are missing",
    "level,message,,level\ninfo,a,b,c",
    ['{"level":"info","message":"a","column_3":"b","level_4":"c"}'],
  ],
  ["a header alone", "time,level,message\n", []],
])("%s", (_, input, texts) => {
  expect(textsOf(input)).toEqual(texts);
});

test.each([
  "2026-01-15 09:30:00,123 INFO a\n2026-01-15 09:30:01,456 INFO b",
  "INFO,shop,started\nWARN,shop,slow",
  "shop|error|no stock\nshop|warning|slow",
  "Hello, time to go\nGoodbye, friend",
  "red,green\nblue,yellow",
])("%j has no header, and stays lines", (input) => {
  expect(textsOf(input)).toEqual(input.split("\n"));
});
