import type { LayoutSettings } from "./layout.ts";
import type { Parsed } from "./parsed.ts";
import type { Nanos } from "./time.ts";
import type { Value, ValueMap } from "./value.ts";

/** Names one row. It is opaque, safe in a URL, and the same for everyone who loads that row. */
export type RowRef = string;

/** An SGR sequence that was taken out of a text: its UTF-16 offset in the stripped text, and its parameters (`1;31`). */
export type AnsiMark = readonly [offset: number, parameters: string];

/** What few entries have beyond their text. */
export interface EntryExtras {
  ansi?: AnsiMark[];
  /** Columns that differ from row to row; they add to the stream's own. */
  columns?: ValueMap;
  attributes?: ValueMap;
  resource?: ValueMap;
  /** The text is the JSON form of a body that is not text, such as the map an operator made. */
  structured?: true;
  /** The line as it was read, where operators changed the body. */
  raw?: string;
  /** Set by an operator, a severity column or a wrapper format. It takes the place of the extraction rules. */
  level?: string;
  /** The level of a journal entry's priority, which holds where the extraction rules find none. */
  priorityLevel?: string;
  /** Why an operator failed on this entry. */
  failures?: string[];
  /** How many bytes were cut from the end of an overlong entry. */
  cutBytes?: number;
}

/** By name. One that is undefined still hides the row's own field of that name. */
export type MadeFields = Readonly<Record<string, Value | undefined>>;

/** One row as an object. The store keeps none of these: they exist for the rows being shown or printed. */
export interface Row {
  ref: RowRef;
  time: Nanos | null;
  severity: string;
  /** The body as text, without ANSI sequences. Text search looks here. */
  text: string;
  /** `text`, or the value it holds when `extras.structured` is set. */
  body: Value;
  /** The source's own columns, such as `container_name`. */
  columns: ValueMap;
  extras: EntryExtras;
  /** Present only where something asked for it, since patterns are mined on demand. */
  pattern?: string;
  /** What the stages of a query made of it. These names are looked up first. */
  made?: MadeFields;
  /** Works out the map `parsed`, when it is asked for. */
  parser?: RowParser;
}

export interface RowParser {
  /** The source's own. */
  readonly ownLayouts: readonly LayoutSettings[];
  parse(row: Row): Parsed;
}

/** The columns of every row, whatever its source. */
export const ROW_COLUMNS = ["time", "severity", "body", "attributes", "resource", "pattern"] as const;
