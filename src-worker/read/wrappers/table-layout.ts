import { splitCells } from "../../model/csv.ts";
import { encodeText } from "../../model/entries.ts";
import { standardSynonym } from "../../model/levels.ts";
import { Stamp } from "../time/stamp.ts";

export interface TableLayout {
  separator: string;
  /** The header's line, from 1; 0 for a format whose columns are known. Its empty cells are left out. */
  headerLine: number;
  header: string[];
  /** How many lines of text stand above the header, such as a title. */
  titleLines: number;
}

/** Of the `csvlog` of PostgreSQL 14 and later, which has no header. Earlier versions lack the last few. */
const POSTGRES_COLUMNS = (
  "log_time user_name database_name process_id connection_from session_id session_line_num command_tag " +
  "session_start_time virtual_transaction_id transaction_id error_severity sql_state_code message detail hint " +
  "internal_query internal_query_pos context query query_pos location application_name backend_type leader_pid query_id"
).split(" ");
/** Up to the session's id and the number of its line. */
const POSTGRES_RECORD =
  /^\d{4}-\d\d-\d\d [\d:.]+ [\w+:-]+,(?:"[^"]*")?,(?:"[^"]*")?,\d+,(?:"[^"]*")?,[\da-f]+\.[\da-f]+,\d+,/;

export function postgresTable([first = ""]: readonly string[]): TableLayout | undefined {
  if (!POSTGRES_RECORD.test(first)) return undefined;
  return { separator: ",", headerLine: 0, header: POSTGRES_COLUMNS, titleLines: 0 };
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
    const { cells, isOpen } = splitCells(open + line, separator, "padded");
    open = isOpen ? `${open}${line}\n` : "";
    if (!isOpen && cells.some(Boolean) && records.push(cells) === SAMPLE_RECORDS) break;
  }
  return records;
}

function isTime(cell: string): boolean {
  const stamp = new Stamp();
  const bytes = encodeText(cell);
  return stamp.read(bytes, 0, bytes.length) && stamp.end === bytes.length;
}

/** Event Viewer writes a heading for each column but the last, in any language. */
function lacksMessageHeading(header: string[], records: string[][]): boolean {
  if (header.length < 4 || records.length === 0 || header.some((name) => /message|msg|text|content|body/i.test(name)))
    return false;
  return records.every((cells) => cells.length === header.length + 1) && records.some((cells) => cells.at(-1));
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
      const header = splitCells(line, separator, "padded").cells;
      const names = header.filter(Boolean);
      if (names.length < 2 || !names.every((name) => COLUMN_NAME.test(name))) continue;
      if (standardSynonym(names[0]!) || names.some((name) => /^(?:INFO|WARN|DEBUG)$/i.test(name))) continue;
      const records = sampleRecords(head.slice(index + 1), separator);
      if (lacksMessageHeading(header, records)) header.push("Message");
      const score = headerScore(header, records);
      if (score <= Math.max(bestScore, Number(titleLines > 0))) continue;
      best = { separator, headerLine: index + 1, header, titleLines };
      bestScore = score;
    }
    titleLines++;
  }
  return best;
}
