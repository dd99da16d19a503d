import { applyModifiers } from "../language/modifiers/table.ts";
import { readPath } from "../language/resolve.ts";
import type { FieldRef } from "../model/syntax.ts";
import type { Chunk } from "../store/chunk.ts";
import { rowAt } from "../store/rows.ts";
import { type Column, constantColumn, perRowColumn } from "./column.ts";
import type { CachedColumn } from "./dictionary.ts";
import { fieldScanner } from "./field-scanner.ts";

export type ColumnReader = (chunk: Chunk) => Column;

/** A chunk's cached columns may take this share of the size of its text. The one last used is always kept. */
const CACHE_SHARE = 0.2;

/** By path, least recently used first. A chunk's columns go when it does. */
const caches = new WeakMap<Chunk, Map<string, CachedColumn>>();

function cached(chunk: Chunk, key: string, build: (chunk: Chunk) => CachedColumn): Column {
  const cache = caches.get(chunk) ?? new Map<string, CachedColumn>();
  caches.set(chunk, cache);
  const known = cache.get(key);
  const column = known?.codes.length === chunk.length ? known : build(chunk);
  cache.delete(key);
  let room = chunk.text.usedBytes * CACHE_SHARE - column.memoryBytes;
  for (const [otherKey, other] of [...cache].reverse()) {
    room -= other.memoryBytes;
    if (room < 0) cache.delete(otherKey);
  }
  cache.set(key, column);
  return column;
}

function pathReader(path: string[]): ColumnReader {
  const [root = ""] = path;
  const key = JSON.stringify(path);
  const scan = fieldScanner(path);
  const byRow: ColumnReader = (chunk) => perRowColumn(chunk.length, (row) => readPath(rowAt(chunk, row), path));
  if (root === "time" || (root === "body" && path.length === 1)) return byRow;
  if (root === "severity") {
    if (path.length > 1) return byRow;
    return ({ levelCodes, levelNames }) => ({
      codes: levelCodes,
      size: levelNames.length,
      valueAt: (code) => levelNames[code],
    });
  }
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
