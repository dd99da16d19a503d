import { batchOf } from "../model/entries.ts";
import { parseJson, stringifyJson } from "../model/json.ts";
import type { EntryExtras } from "../model/row.ts";
import type { ValueMap } from "../model/value.ts";
import { trimmed, withRoom } from "./arrays.ts";
import { bytes8, type Form, words32 } from "./part.ts";
import { TEXT_FORM, TextColumn } from "./text-column.ts";

export function stringifyExtras(extras: EntryExtras): string {
  const present = Object.entries(extras).filter(([, value]) => value !== undefined);
  return stringifyJson(Object.fromEntries(present) as ValueMap);
}

function addsFields(extras: EntryExtras | undefined): boolean {
  return Boolean(extras?.columns ?? extras?.attributes ?? extras?.resource ?? extras?.structured);
}

/** Extras are kept as JSON text, which takes a fraction of the memory of an object per row. */
export class ExtrasColumn {
  constructor(
    readonly json = new TextColumn(),
    /** 1 where a row's fields cannot all be read from its text. */
    public hasFields = bytes8(0),
  ) {}

  get memoryBytes(): number {
    return this.json.memoryBytes + this.hasFields.byteLength;
  }

  /** Stores `extras` for the rows from `row` on. Rows that were skipped have none. */
  put(row: number, extras: readonly (EntryExtras | undefined)[]): void {
    const first = this.json.length;
    const padded = [...new Array<undefined>(row - first), ...extras];
    const texts = padded.map((item) => {
      // The built-in is several times as fast, and is exact where no value can be a long number.
      const text = item === undefined ? "" : addsFields(item) ? stringifyExtras(item) : JSON.stringify(item);
      return { text, time: null, line: 0 };
    });
    const { bytes, starts, ends } = batchOf(texts);
    this.json.append(bytes, starts, ends, 0, texts.length);
    this.hasFields = withRoom(this.hasFields, this.json.length);
    this.hasFields.set(
      padded.map((item) => Number(addsFields(item))),
      first,
    );
  }

  get(row: number): EntryExtras | undefined {
    return row < this.json.length ? (parseJson(this.json.text(row)) as EntryExtras | undefined) : undefined;
  }

  trim(): void {
    this.json.trim();
    this.hasFields = trimmed(this.hasFields, this.json.length);
  }
}

export const EXTRAS_FORM: Form<ExtrasColumn> = {
  arraysOf: ({ json, hasFields }) => [...TEXT_FORM.arraysOf(json), hasFields],
  from: (next) => new ExtrasColumn(new TextColumn(next(bytes8), next(words32)), next(bytes8)),
};
