import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { MAX_ENTRY_BYTES } from "../stage.ts";
import { openReader, read, textsOf } from "../testing/read.ts";

const lines = Array.from({ length: 8000 }, (_, index) => `INFO request ${(index * 7919) % 100_003} served`);
const packed = gzipSync(`${lines.join("\n")}\n`);

test("reads every member, even when a line spans two", () => {
  const { rows, remarks } = read(Buffer.concat([packed, gzipSync(""), gzipSync("one\ntw"), gzipSync("o\n")]));
  expect(rows.map(({ text }) => text)).toEqual([...lines, "one", "two"]);
  expect(remarks).toEqual([]);
});

test("an empty archive has no rows, and what is inside one is decoded and unwrapped", () => {
  expect(read(gzipSync(""))).toMatchObject({ rows: [], remarks: [] });
  expect(textsOf(gzipSync(Buffer.from('\ufeff[{"a":"é"}]', "utf16le")))).toEqual(['{"a":"é"}']);
});

test("a file that was cut short gives the lines before the cut, and says so", () => {
  const { rows, remarks } = read(packed.subarray(0, packed.length >> 1));
  expect(rows.length).toBeGreaterThan(lines.length * 0.4);
  expect(rows.slice(0, -1).map(({ text }) => text)).toEqual(lines.slice(0, rows.length - 1));
  expect(remarks).toEqual([expect.stringContaining("damaged or cut short")]);
});

test("a file with nothing readable in it is refused", () => {
  expect(() => read(packed.subarray(0, 12))).toThrow("test.log is a gzip file that is damaged or cut short");
});

test("a followed archive shows its lines when idle", () => {
  const { reader, rows } = openReader();
  reader.push(gzipSync("one\n"));
  reader.flush();
  expect(rows).toMatchObject([{ text: "one" }]);
});

test("a bomb is stopped early, with a remark", () => {
  const member = gzipSync(Buffer.alloc(8 << 20, "a"));
  const { rows, remarks } = read(Buffer.concat(Array.from({ length: 1000 }, () => member)));
  expect(rows).toHaveLength(1);
  expect(rows[0]!.text).toHaveLength(MAX_ENTRY_BYTES);
  expect(rows[0]!.extras!.cutBytes).toBeLessThan(100 << 20);
  expect(remarks).toEqual([expect.stringContaining("decompression bomb")]);
});
