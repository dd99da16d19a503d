import { compilePattern } from "../../language/regex/pattern.ts";
import { decodeText } from "../../model/entries.ts";
import { messageOf, UserError } from "../../model/errors.ts";
import type { Source } from "../../model/source/source.ts";
import type { BatchBuffer } from "../batch-buffer.ts";
import type { Grouping } from "./joiner.ts";
import { TraceGrouping } from "./trace-grouping.ts";

function newestLine({ text, starts, ends, length }: BatchBuffer): string {
  return decodeText(text.bytes, starts[length - 1], ends[length - 1]);
}

function lineTest(key: string, source: string, linear: boolean | undefined): (line: string) => boolean {
  try {
    const pattern = compilePattern(source, { linear });
    // Log agents match the stream rather than a line, so their patterns may spell out the line's end.
    const wantsBreak = source.includes("\\n") || source.includes("\n");
    return (line) => pattern.test(line) || (wantsBreak && pattern.test(`${line}\n`));
  } catch (error) {
    throw new UserError(`multiline.${key}: ${messageOf(error)}`);
  }
}

function startingAt(isStart: (line: string) => boolean): Grouping {
  return {
    open: 0,
    place(entries: BatchBuffer): number {
      const reach = isStart(newestLine(entries)) ? 0 : this.open;
      this.open = 1;
      return reach;
    },
  };
}

function endingAt(isEnd: (line: string) => boolean): Grouping {
  return {
    open: 0,
    place(entries: BatchBuffer): number {
      const reach = this.open;
      this.open = isEnd(newestLine(entries)) ? 0 : 1;
      return reach;
    },
    blankLine(): "gap" {
      if (isEnd("")) this.open = 0;
      return "gap";
    },
  };
}

/** For formats that mark their own records, where even an empty one counts. */
export const eachRecord = (): Grouping => ({ open: 0, place: () => 0, blankLine: () => "entry" });

/** Throws a `UserError` for a bad pattern. */
export function groupingFor({ multiline, operators }: Source, linear?: boolean): Grouping {
  if (typeof multiline === "object") {
    return "line_start_pattern" in multiline
      ? startingAt(lineTest("line_start_pattern", multiline.line_start_pattern, linear))
      : endingAt(lineTest("line_end_pattern", multiline.line_end_pattern, linear));
  }
  const joinsItself = operators.some(({ type }) => type === "recombine" || type === "container");
  return multiline === "auto" && !joinsItself ? new TraceGrouping() : { open: 0, place: () => 0 };
}
