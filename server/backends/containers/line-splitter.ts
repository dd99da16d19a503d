import { NEWLINE } from "../lines/bytes.ts";
import type { LogDecoder } from "./container.ts";
import { LONGEST_LINE_BYTES } from "./line-writer.ts";

/** Calls back with each line of a reply, without its line end. */
export function lineSplitter(onLine: (bytes: Buffer, start: number, end: number) => void): LogDecoder {
  const held: Buffer[] = [];
  let heldBytes = 0;
  const hold = (bytes: Buffer): void => {
    if (bytes.length === 0 || heldBytes >= LONGEST_LINE_BYTES) return;
    held.push(Buffer.from(bytes.subarray(0, LONGEST_LINE_BYTES - heldBytes)));
    heldBytes += bytes.length;
  };
  const flush = (): void => {
    const line = Buffer.concat(held.splice(0));
    heldBytes = 0;
    if (line.length > 0) onLine(line, 0, line.length);
  };
  return {
    flush,
    push(bytes) {
      let start = 0;
      for (let end = bytes.indexOf(NEWLINE); end >= 0; end = bytes.indexOf(NEWLINE, start)) {
        if (held.length === 0) {
          onLine(bytes, start, end);
        } else {
          hold(bytes.subarray(start, end));
          flush();
        }
        start = end + 1;
      }
      hold(bytes.subarray(start));
    },
  };
}
