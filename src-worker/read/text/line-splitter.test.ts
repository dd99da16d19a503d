import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeText } from "../../model/entries.ts";
import { LineSplitter } from "./line-splitter.ts";

const byte = fc.oneof(
  fc.constantFrom(0x0a, 0x0d, 0x61, 0x61, 0x09, 0x1b),
  fc.constantFrom(0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xe0, 0xe1, 0xed, 0xf0, 0xf4, 0xf5),
);

test("finds the lines that a plain split does, and calls clean only what a strict decoder accepts", () => {
  fc.assert(
    fc.property(fc.array(byte, { maxLength: 9 }), fc.nat(4), (list, offset) => {
      const bytes = Uint8Array.from([...Array(offset).fill(0x62), ...list, 0x0a]);
      const text = decodeText(bytes);
      const seen: unknown[] = [];
      const splitter = new LineSplitter(100, {
        push({ text: { bytes }, starts, ends, length, isClean }) {
          seen.push(
            Array.from({ length }, (_, index) => decodeText(bytes, starts[index], ends[index])),
            isClean,
          );
        },
        flush() {},
        end() {},
      });
      splitter.push(bytes);
      expect(seen).toEqual([text.split(/\r*\n/).slice(0, -1), !text.includes("\ufffd") && !text.includes("\x1b")]);
    }),
    { numRuns: 4000 },
  );
});
