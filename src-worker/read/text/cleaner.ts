import { decodeText, encodeText } from "../../model/entries.ts";
import { CR, hasText } from "../ascii.ts";
import { BatchBuffer } from "../batch-buffer.ts";
import type { Remark, Stage } from "../stage.ts";
import { appendWithoutAnsi } from "./ansi.ts";
import { decodeWindows1252, surveyUtf8 } from "./utf8.ts";

/** Gives a line that is not valid UTF-8 as text. `valid` counts the non-ASCII characters in it that are. */
export type Repair = (bytes: Uint8Array, line: number, valid: number) => string;

export const replaceBadBytes: Repair = (bytes) => decodeText(bytes);

/**
 * For a file whose encoding nobody stated. A line with no valid UTF-8 character beyond ASCII may be Windows-1252; in
 * any other, a bad byte is a stray one. The first line that needs either is remarked on.
 */
export function guessingRepair(mayBeWindows1252: boolean, remark: Remark): Repair {
  let hasRemarked = false;
  return (bytes, line, valid) => {
    const isWindows1252 = mayBeWindows1252 && valid === 0;
    const outcome = isWindows1252
      ? "lines like it were read as Windows-1252"
      : "its bad bytes, and any others, show as \ufffd";
    if (!hasRemarked)
      remark(`Line ${line} is not UTF-8, so ${outcome}. If the file has another encoding, set it in the source.`);
    hasRemarked = true;
    return isWindows1252 ? decodeWindows1252(bytes) : decodeText(bytes);
  };
}

/** Makes lines valid UTF-8 with no escape sequences. */
export function cleaning(repair: Repair, next: Stage<BatchBuffer>): Stage<BatchBuffer> {
  const out = new BatchBuffer();

  const clean = (lines: BatchBuffer, index: number): void => {
    let bytes: Uint8Array = lines.text.bytes;
    let start = lines.starts[index]!;
    let end = lines.ends[index]!;
    // Files that were joined or written across a crash have marks and zeros where a line starts.
    while (start < end && bytes[start] === 0) start++;
    if (hasText("\xef\xbb\xbf", bytes, start, end)) start += 3;
    const { valid, invalid } = surveyUtf8(bytes, start, end);
    if (invalid > 0) {
      bytes = encodeText(repair(bytes.subarray(start, end), lines.lines[index]!, valid));
      start = 0;
      end = bytes.length;
    }
    const from = out.text.length;
    const ansi = appendWithoutAnsi(out.text, bytes, start, end);
    while (out.text.length > from && out.text.bytes[out.text.length - 1] === CR) out.text.length--;
    out.close(from, lines.lines[index]!, lines.timeMs[index]!, lines.subMsNanos[index]!, lines.extras?.[index]);
    if (ansi) out.extrasOf(index).ansi = ansi;
  };

  return {
    push(lines: BatchBuffer): void {
      if (!lines.isClean) {
        out.clear();
        for (let index = 0; index < lines.length; index++) clean(lines, index);
      }
      next.push(lines.isClean ? lines : out);
    },
    flush(): void {
      out.clear();
      out.trim();
      next.flush();
    },
    end: (): void => next.end(),
  };
}
