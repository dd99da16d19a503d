import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseFields } from "../language/parse-fields.ts";
import { parseQuery } from "../language/parse-query.ts";
import { jsonLine, logLine, query } from "../language/testing/arbitraries.ts";
import { rowOf } from "../language/testing/rows.ts";
import { parseJson } from "../model/json.ts";
import { formatCells, MAX_CELL_LENGTH } from "./cells.ts";
import { fieldValues } from "./values.ts";

async function cells(row, fields = "body", filter = "") {
  const subject = typeof row === "string" ? rowOf(row) : row;
  return (await formatCells([subject], parseFields(fields), parseQuery(filter, Object.keys(subject.columns))))[0];
}
const textOf = (cell) => cell.map((span) => span.text).join("");
const withMarks = (cell) => cell.map((span) => (span.marked ? `«${span.text}»` : span.text)).join("");
const valueFrom = async (line, field) => (await fieldValues([rowOf(line)], parseFields(field)))[0][0];

describe("marks", () => {
  const line = '{"n":200,"status":200,"msg":"İ Timeout after 200 ms"}';
  test.each([
    ["timeout out", "body", '{"n":200,"status":200,"msg":"İ «Timeout» after 200 ms"}'],
    ["status = 200", "body", '{"n":200,"status":«200»,"msg":"İ Timeout after 200 ms"}'],
    ['msg ~ "\\d+"', "body", '{"n":200,"status":200,"msg":"İ Timeout after «200» ms"}'],
    ['body.msg ilike "%time%ms"', "msg", "İ «Time»out after 200 «ms»"],
    ['not timeout or msg not contains "after" or status = 1 or ms', "msg", "İ Timeout after 200 «ms»"],
    ["log", "file", "app.log"],
    ["file contains LOG", "file", "app.«log»"],
  ])("%s in %s", async (filter, field, expected) => {
    const [cell] = await cells(rowOf(line, { columns: { file: "app.log" } }), field, filter);
    expect(withMarks(cell)).toBe(expected);
  });

  test("a hit that escapes hide is marked where it is written", async () => {
    const [cell] = await cells(rowOf(String.raw`INFO \/a hist\u00f3rico \\\"x\\\" end`), "body", `histórico '"x"'`);
    expect(withMarks(cell)).toBe(String.raw`INFO \/a «hist\u00f3rico» «\\\"x\\\"» end`);
  });
});

describe("ANSI", () => {
  const row = rowOf("WARN low disk", {
    extras: {
      ansi: [
        [0, "1;33"],
        [4, "0"],
        [9, "38:5:208;48;2;1;2;3"],
      ],
    },
  });

  test("colours the line and any piece of it", async () => {
    const [whole, piece] = await cells(row, "body, message|slice(2, 6)", "rn");
    expect(whole).toEqual([
      { text: "WA", className: "ansi-bold ansi-yellow-fg" },
      { text: "RN", className: "ansi-bold ansi-yellow-fg", marked: true },
      { text: " low " },
      { text: "disk", color: "rgb(255, 135, 0)", background: "rgb(1, 2, 3)" },
    ]);
    expect(piece).toEqual([whole[1], { text: " l" }]);
  });

  test("the default background inherits the theme, and text is never hidden", async () => {
    expect(await cells(rowOf("plain", { extras: { ansi: [[0, "49;8"]] } }))).toEqual([[{ text: "plain" }]]);
  });

  test("sequences inside a JSON string colour its cell", async () => {
    const [cell] = await cells('{"msg":"\\u001b[31mbad\\u001b[0m\\u001b[K news"}', "msg");
    expect(cell).toEqual([{ text: "bad", className: "ansi-red-fg" }, { text: " news" }]);
  });
});

describe("format", () => {
  test("keeps digits, key order and escapes", async () => {
    expect(await valueFrom('{"b":[9007199254740993, { }],"1":"\\u0041, {x}"}', "body|fmt")).toBe(
      '{\n    "b": [\n        9007199254740993,\n        {}\n    ],\n    "1": "\\u0041, {x}"\n}',
    );
  });

  test("never changes what JSON means", async () => {
    await fc.assert(
      fc.asyncProperty(jsonLine, async (line) => {
        expect(parseJson(await valueFrom(line, "body|format(json)"))).toEqual(parseJson(line));
      }),
    );
  });

  test.each(["select a from t where id = $1", "select `a` from t"])("lays out %s", async (statement) => {
    expect(await valueFrom(statement, "body|format|lines(1)")).toBe("select");
  });

  test.each(["Start server on port 80", "{broken", "select 'unclosed"])("leaves %s alone", async (line) => {
    expect(await valueFrom(line, "body|format")).toBe(line);
  });
});

test("highlight gives classes and keeps hostile text as it is", async () => {
  const line = `{"a":"<img src=x onerror='f(&amp;)'></span>","n":1}`;
  const [json, sql] = await cells(line, "body|hl, body as b|hl(sql)");
  expect(json).toContainEqual({ text: `"<img src=x onerror='f(&amp;)'></span>"`, className: "hljs-string" });
  expect(json).toContainEqual({ text: "1", className: "hljs-number" });
  expect([textOf(json), textOf(sql)]).toEqual([line, line]);
});

test.each([
  ['id|href("https://t.test/?a=#&b=#")', { text: "a&b/é", href: "https://t.test/?a=a%26b%2F%C3%A9&b=a%26b%2F%C3%A9" }],
  ['n as N|href(http://t.test/#, "no. #")', { text: "no. 7", href: "http://t.test/7" }],
  ['url|href("#")', { text: "https://t.test/x", href: "https://t.test/x" }],
  ['script|href("#")', { text: "javascript:alert(1)" }],
  ['id|href("javascript://#")', { text: "a&b/é" }],
  ['nope|href("https://t.test/#")', undefined],
])("%s", async (field, span) => {
  const line = '{"id":"a&b/é","n":7,"url":"https://t.test/x","script":"javascript:alert(1)"}';
  expect((await cells(line, field.replaceAll("#", `$\{value}`)))[0][0]).toEqual(span);
});

test("a long cell is cut between characters, and says by how much", async () => {
  const [cell] = await cells(`x${"😀".repeat(MAX_CELL_LENGTH)}`);
  expect(cell[0].text.isWellFormed()).toBe(true);
  expect(cell[1]).toEqual({ text: " … 20,002 more characters", className: "span-cut" });
});

test("spans always add up to the text", async () => {
  await fc.assert(
    fc.asyncProperty(logLine, query(), async (line, tree) => {
      const [row] = await formatCells([rowOf(line)], parseFields("body, body|hl(json), body|hl(sql)"), tree);
      expect(row.map(textOf)).toEqual([line, line, line]);
    }),
  );
});
