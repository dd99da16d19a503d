import { splitCells } from "../../model/csv.ts";
import { decodeText } from "../../model/entries.ts";
import type { BatchBuffer } from "../batch-buffer.ts";
import { MAX_ENTRY_BYTES, type Remark, type Stage } from "../stage.ts";
import { SubStream } from "./sub-streams.ts";
import type { TableLayout } from "./table-layout.ts";

interface Line {
  text: string;
  number: number;
  cutBytes: number;
}

/** A record is split again each time that a cell of several lines closes in it. */
const MAX_SPLITS = 64;

function uniqueNames(header: readonly string[]): string[] {
  const names = new Set<string>();
  for (const [index, name] of header.entries()) {
    let unique = name || `column_${index + 1}`;
    while (names.has(unique)) unique += `_${index + 1}`;
    names.add(unique);
  }
  return [...names];
}

/** Whether a line that starts inside a quoted cell leaves it, which saves splitting a long record for each line. */
const mayCloseCell = (text: string): boolean => text.replaceAll('""', "").includes('"');

/** Turns the clean lines of a CSV or TSV file into JSON lines, one for each record, keyed by the header. */
export class TableReader implements Stage<BatchBuffer> {
  private readonly out: SubStream;
  /** As JSON, each with its colon. */
  private readonly keys: string[];
  /** The lines of a record whose quoted cell is still open. */
  private open: Line[] = [];
  private openLength = 0;
  private splits = 0;

  constructor(
    private readonly layout: TableLayout,
    remark: Remark,
    next: Stage<BatchBuffer>,
  ) {
    this.out = new SubStream(next);
    this.keys = uniqueNames(layout.header).map((name) => `${JSON.stringify(name)}:`);
    if (layout.titleLines > 0)
      remark(`The table's header is on line ${layout.headerLine}. The text above it is not shown.`);
  }

  push({ text, starts, ends, lines, extras, length }: BatchBuffer): void {
    for (let index = 0; index < length; index++) {
      if (lines[index]! <= this.layout.headerLine) continue;
      const cutBytes = extras?.[index]?.cutBytes ?? 0;
      this.take({ text: decodeText(text.bytes, starts[index], ends[index]), number: lines[index]!, cutBytes });
    }
    this.out.push();
  }

  flush(): void {
    this.out.flush();
  }

  end(): void {
    this.abandonRecord();
    this.out.end();
  }

  private take(line: Line): void {
    this.open.push(line);
    this.openLength += line.text.length + 1;
    if (this.open.length === 1 || mayCloseCell(line.text)) {
      this.splits = this.open.length === 1 ? 0 : this.splits + 1;
      const record = this.open.map(({ text }) => text).join("\n");
      const { cells, isOpen } = splitCells(record, this.layout.separator, "padded");
      if (!isOpen || line.cutBytes > 0) {
        // A stray quote that took in the following lines leaves their breaks in cells that were not quoted.
        if (this.open.length > 1 && cells.length > this.keys.length) this.abandonRecord();
        else this.addRecord(cells, { ...line, text: record, number: this.open[0]!.number });
        this.open = [];
        this.openLength = 0;
      }
    }
    if (this.openLength > MAX_ENTRY_BYTES || this.splits > MAX_SPLITS) this.abandonRecord();
  }

  /** The quote never closed, so each line is a record of its own after all. */
  private abandonRecord(): void {
    for (const line of this.open.splice(0))
      this.addRecord(splitCells(line.text, this.layout.separator, "padded").cells, line);
    this.openLength = 0;
  }

  private addRecord(cells: string[], { text, number, cutBytes }: Line): void {
    const { header, headerLine, separator } = this.layout;
    if (!cells.some(Boolean) || header.every((name, index) => name === cells[index])) return;
    // Cells beyond the header are the rest of a last column that was written without quotes.
    while (cells.length > header.length && cells.at(-1) === "") cells.pop();
    if (cells.length > header.length)
      cells.push(cells.splice(header.length - 1).join(separator === "," ? ", " : separator));
    const members = cells.flatMap((cell, index) =>
      cell || (header[index] && headerLine > 0) ? this.keys[index] + JSON.stringify(cell) : [],
    );
    const extras = cutBytes > 0 ? { cutBytes } : undefined;
    const origin = { line: number, timeMs: Number.NaN, subMsNanos: 0, extras, isClean: true };
    this.out.addText(cells.length === 1 ? text : `{${members.join(",")}}`, origin);
  }
}
