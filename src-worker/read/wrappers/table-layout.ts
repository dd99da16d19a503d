import { encodeText } from "../../model/entries.ts";
import { standardSynonym } from "../../model/levels.ts";
import { Stamp } from "../time/stamp.ts";

export interface TableLayout {
  separator: string;
  /** The header's line, from 1. */
  headerLine: number;
  header: string[];
  /** How many lines of text stand above the header, such as a title. */
  titleLines: number;
}

/** The end of a quoted cell, -1 if it is still open, or undefined if its quote was only text, as in `"GET /" failed`. */
function quotedEnd(record: string, open: number, separator: string): number | undefined {
  let close = record.indexOf('"', open + 1);
  while (close >= 0 && record[close + 1] === '"') close = record.indexOf('"', close + 2);
  if (close < 0) return -1;
  let end = close + 1;
  while (record[end] === " ") end++;
  return end === record.length || record[end] === separator ? end : undefined;
}

/** A record's cells, without their padding. Gives undefined while a quoted cell is open, unless the record `isWhole`. */
export function splitRecord(record: string, separator: string, isWhole: boolean): string[] | undefined {
  const cells: string[] = [];
  for (let start = 0; start <= record.length; ) {
    while (record[start] === " ") start++;
    let end = record[start] === '"' ? quotedEnd(record, start, separator) : undefined;
    if (end === -1 && !isWhole) return undefined;
    if (end === undefined || end === -1) {
      end = record.indexOf(separator, start);
      if (end < 0) end = record.length;
      cells.push(record.slice(start, end).trim());
    } else cells.push(record.slice(start, end).trimEnd().slice(1, -1).replaceAll('""', '"'));
    start = end + 1;
  }
  return cells;
}

const SEPARATORS = ["\t", ",", ";", "|"];
const MAX_TITLE_LINES = 10;
const SAMPLE_RECORDS = 20;
const COLUMN_NAME = /^(?!.*\d\d:\d\d)[\p{L}_@#$][\p{L}\p{M}\p{N}_.@#$()/[\]%:+-]*(?: [^\s=]+){0,4}$/u;
const KNOWN_COLUMN =
  /^[@_]?(?:(?:log|event)?[ _.]?(?:time(?:stamp)?|date(?:[ _]?time| and time)?|level|message)(?: ?[([].*)?|ts|lvl|severity|levelname|msg|body|content|text)$/i;

function sampleRecords(lines: readonly string[], separator: string): string[][] {
  const records: string[][] = [];
  let open = "";
  for (const line of lines.slice(0, SAMPLE_RECORDS * 10)) {
    const cells = splitRecord(open + line, separator, false);
    open = cells ? "" : `${open}${line}\n`;
    if (cells?.some(Boolean) && records.push(cells) === SAMPLE_RECORDS) break;
  }
  return records;
}

function isTime(cell: string): boolean {
  const stamp = new Stamp();
  const bytes = encodeText(cell);
  return stamp.read(bytes, 0, bytes.length) && stamp.end === bytes.length;
}

/** How sure it is that a line is a header: 0 for not at all. */
function headerScore(header: string[], records: string[][]): number {
  const known = header.filter((name) => KNOWN_COLUMN.test(name)).length;
  if (known >= 2) return records.filter((cells) => cells.length > 1).length * 3 >= records.length ? known : 0;
  const fitting = records.filter((cells) => cells.length === header.length);
  if (fitting.length === 0 || fitting.length < records.length * 0.8) return 0;
  const isTyped = (column: number): boolean =>
    fitting.every((cells) => isTime(cells[column]!)) || fitting.every((cells) => standardSynonym(cells[column]!));
  return Number(known === 1 || header.some((name, column) => !standardSynonym(name) && isTyped(column)));
}

/** Finds the header of a CSV or TSV file among its first lines. Below a title, it must name two usual columns. */
export function findTable(head: readonly string[]): TableLayout | undefined {
  const declared = /^"?sep=(.)"?$/.exec(head[0] ?? "")?.[1];
  let best: TableLayout | undefined;
  let bestScore = 0;
  let titleLines = 0;
  for (const [index, line] of head.entries()) {
    if (titleLines > MAX_TITLE_LINES) break;
    if (/^[\s,;|]*$/.test(line) || (declared && index === 0)) continue;
    for (const separator of declared ? [declared] : SEPARATORS) {
      const header = splitRecord(line, separator, true)!;
      const names = header.filter(Boolean);
      if (names.length < 2 || !names.every((name) => COLUMN_NAME.test(name))) continue;
      if (standardSynonym(names[0]!) || names.some((name) => /^(?:INFO|WARN|DEBUG)$/i.test(name))) continue;
      const score = headerScore(header, sampleRecords(head.slice(index + 1), separator));
      if (score <= Math.max(bestScore, Number(titleLines > 0))) continue;
      best = { separator, headerLine: index + 1, header, titleLines };
      bestScore = score;
    }
    titleLines++;
  }
  return best;
}
