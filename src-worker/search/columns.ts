import { applyModifiers } from "../language/modifiers/table.ts";
import { readPath } from "../language/resolve.ts";
import type { FieldRef } from "../model/syntax.ts";
import type { NumberArray } from "../store/arrays.ts";
import type { Chunk } from "../store/chunk.ts";
import { oneByOne } from "../store/part.ts";
import { rowAt } from "../store/rows.ts";
import { type Column, constantColumn, perRowColumn } from "./column.ts";
import { type CachedColumn, COLUMN_FORM } from "./dictionary.ts";
import { fieldScanner } from "./field-scanner.ts";

export type ColumnReader = (chunk: Chunk) => Column;

/** A chunk's cached columns may take this share of the size of its text. The one last used is always kept. */
const CACHE_SHARE = 0.2;

/** The size of each column that a chunk keeps, by path, least recently used first. They spill and go when it does. */
const caches = new WeakMap<Chunk, Map<string, number>>();

function cached(chunk: Chunk, key: string, build: (chunk: Chunk) => CachedColumn): Column {
  const sizes = caches.get(chunk) ?? new Map<string, number>();
  caches.set(chunk, sizes);
  const known = chunk.recall<CachedColumn>(key);
  const column = known?.codes.length === chunk.length ? known : build(chunk);
  const size = column.arrays.reduce((sum, { byteLength }) => sum + byteLength, 0);
  const forget = (one: string): void => {
    sizes.delete(one);
    chunk.forget(one);
  };
  sizes.delete(key);
  let room = chunk.textBytes * CACHE_SHARE - size;
  for (const [otherKey, otherSize] of [...sizes].reverse()) {
    room -= otherSize;
    if (room < 0) forget(otherKey);
  }
  sizes.set(key, size);
  if (column !== known && !chunk.keep(key, COLUMN_FORM, column)) forget(key);
  return column;
}

/** A cached column as plain data. */
export type KeptColumn = [key: string, arrays: NumberArray[]];

export function columnsKeptBy(chunk: Chunk): KeptColumn[] {
  const keys = [...(caches.get(chunk)?.keys() ?? [])];
  return keys.map((key) => [key, COLUMN_FORM.arraysOf(chunk.recall<CachedColumn>(key)!)]);
}

export function adoptColumns(chunk: Chunk, columns: readonly KeptColumn[]): void {
  for (const [key, arrays] of columns)
    if (!caches.get(chunk)?.has(key)) cached(chunk, key, () => COLUMN_FORM.from(oneByOne(arrays)));
}

export function keepsColumn(chunk: Chunk, path: string[]): boolean {
  return caches.get(chunk)?.has(JSON.stringify(path)) ?? false;
}

/** Its codes are read only if its counts will not do. */
class SeverityColumn implements Column {
  readonly size: number;
  readonly valueAt: Column["valueAt"];

  constructor(private readonly chunk: Chunk) {
    const { levelNames } = chunk;
    this.size = levelNames.length;
    this.valueAt = (code) => levelNames[code];
  }

  get codes(): Uint16Array {
    return this.chunk.levelCodes;
  }

  get counts(): readonly number[] {
    return this.chunk.levelCounts;
  }
}

export function pathReader(path: string[]): ColumnReader {
  const [root = ""] = path;
  const key = JSON.stringify(path);
  const scan = fieldScanner(path);
  const byRow: ColumnReader = (chunk) => perRowColumn(chunk.length, (row) => readPath(rowAt(chunk, row), path));
  if (root === "time" || (root === "body" && path.length === 1)) return byRow;
  if (root === "severity") return path.length > 1 ? byRow : (chunk) => new SeverityColumn(chunk);
  return (chunk) => {
    if (root === "line" && chunk.stream.origin.numbered) return byRow(chunk);
    const sameInEveryRow = Object.hasOwn(chunk.stream.columns, root) && !chunk.extras?.hasFields.includes(1);
    return sameInEveryRow ? constantColumn(readPath(rowAt(chunk, 0), path)) : cached(chunk, key, scan);
  };
}

/** Reads a field as a column of any chunk. `patterns` supplies the field `pattern`, which a later stage mines. */
export function columnReader({ path, modifiers }: FieldRef, patterns: ColumnReader): ColumnReader {
  const read = path[0] === "pattern" && path.length === 1 ? patterns : pathReader(path);
  if (modifiers.length === 0) return read;
  return (chunk) => {
    const { codes, size, valueAt } = read(chunk);
    return { codes, size, valueAt: (code) => applyModifiers(valueAt(code), modifiers) };
  };
}
