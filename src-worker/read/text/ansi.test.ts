import { expect, test } from "vitest";
import { read } from "../../testing/read.ts";
import { stripAnsi } from "./ansi.ts";

test.each([
  ["terminal modes", "\x1b[?1h\x1b=ready", "ready"],
  ["erasing and moving", "\x1b[2K\x1b[1;1Hready\x1b[K", "ready"],
  ["a character set", "\x1b(Bready", "ready"],
  ["a window title", "\x1b]0;title\x07ready", "ready"],
  ["a link", "\x1b]8;;https://example.com\x1b\\ready\x1b]8;;\x1b\\", "ready"],
  ["a title that is never closed", "\x1b]ready", "ready"],
  ["a sequence cut short", "ready\x1b[3", "ready"],
  ["a lone escape", "\x1bé\x1b", "é"],
])("%s leaves only the text", (_, written, text) => {
  expect(stripAnsi(written)).toEqual({ text });
  expect(read(written).rows).toMatchObject([{ text, extras: undefined }]);
});

test("colours do not hide the level, and are kept at their UTF-16 offsets", () => {
  expect(read("\x1b[1;33mWARN\x1b[m 🙂é \x1b[38:5:9mlow disk").rows).toMatchObject([
    {
      text: "WARN 🙂é low disk",
      level: "WARN",
      extras: {
        ansi: [
          [0, "1;33"],
          [4, ""],
          [9, "38:5:9"],
        ],
      },
    },
  ]);
});

test("the colours of joined lines move with them", () => {
  const [row] = read("\x1b[31mERROR é\r\n\r\n  \x1b[2mdetail\r\n  more\x1b[0m\r\n").rows;
  expect(row).toMatchObject({
    text: "ERROR é\n\n  detail\n  more",
    extras: {
      ansi: [
        [0, "31"],
        [11, "2"],
        [24, "0"],
      ],
    },
  });
});
