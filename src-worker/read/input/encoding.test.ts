import { describe, expect, test } from "vitest";
import { read, textsOf } from "../../testing/read.ts";

const bytesOf = (text: string): Buffer => Buffer.from(text, "latin1");
const TEXT = "[WARN] Zürich costs 5 €\r\n[INFO] end\r\n";

describe("with no encoding set", () => {
  test.each([
    ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
    ["UTF-16LE", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
    ["UTF-16LE with no mark", Buffer.from(TEXT, "utf16le")],
    ["UTF-16BE with no mark", Buffer.from(TEXT, "utf16le").swap16()],
    ["Windows-1252", bytesOf(TEXT.replace("€", "\x80"))],
  ])("%s is recognised", (_, bytes) => {
    expect(textsOf(bytes)).toEqual(["[WARN] Zürich costs 5 €", "[INFO] end"]);
  });

  test("falling back to Windows-1252 is said once, with the line", () => {
    expect(read(bytesOf("a\nZ\xfcrich\ngr\xfcn\n")).remarks).toEqual([expect.stringMatching(/^Line 2 is not UTF-8/)]);
  });

  test("a stray byte costs one character, before or after the text that shows the encoding", () => {
    const { rows, remarks } = read(
      bytesOf("a\xffb\nZ\xc3\xbcrich \xff gr\xc3\xbcn\nc\xe2\x82\n\xe2\x82\xac \xe2\x82\xac"),
    );
    expect(rows.map(({ text }) => text)).toEqual(["a\ufffdb", "Zürich \ufffd grün", "c\ufffd", "€ €"]);
    expect(remarks).toEqual([expect.stringMatching(/^Line 1 is not UTF-8, so its bad bytes/)]);
  });

  test("a mark or a run of zeros at the start of a later line is dropped", () => {
    const filler = "a line long enough to outweigh the zeros ".repeat(5);
    expect(textsOf(`${filler}\n\ufeffINFO two\n${"\0".repeat(500)}INFO three\n`).slice(1)).toEqual([
      "INFO two",
      "INFO three",
    ]);
  });

  test("the hole that truncation leaves at the start of a file is skipped", () => {
    expect(textsOf(`${"\0".repeat(200_000)}INFO after the hole\n`)).toEqual(["INFO after the hole"]);
  });
});

test.each([
  ["big5", "\xb3\x73\xbd\x75", "連線"],
  ["Shift_JIS", "\x93\xfa\x96\x7b", "日本"],
  ["latin1", "\x80\xc3\xa9", "€Ã©"],
  ["utf-16be", "\0h\0i", "hi"],
  ["utf-8", "Z\xfcrich", "Z\ufffdrich"],
  ["ascii", "plain \xc3\xa9", "plain é"],
  ["nop", "\x02\x03\x04 \xff", "\x02\x03\x04 \ufffd"],
])("the encoding %s is honoured", (encoding, bytes, text) => {
  expect(textsOf(bytesOf(bytes), { source: { encoding } })).toEqual([text]);
});

test.each([
  ["noise", Uint8Array.from({ length: 4000 }, (_, at) => at * 37 + 1), "test.log is a binary file, not a text log"],
  ["zeros", Buffer.alloc(100_000), "it holds only zeros"],
  ["7z", bytesOf("7z\xbc\xafrest"), "a 7z archive. Unpack it first"],
  ["a journal", bytesOf("LPKSHHRH"), "journalctl --file"],
])("%s is refused with the reason", (_, bytes, message) => {
  expect(() => read(bytes)).toThrow(message);
});

test("the control characters of FIX do not make a file binary", () => {
  expect(textsOf("8=FIX.4.4\x019=5\x0135=0\x01\n")).toHaveLength(1);
});
