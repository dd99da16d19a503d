import { hasByte } from "../kernels/kernels.ts";
import { readPath } from "../language/resolve.ts";
import { encodeText } from "../model/entries.ts";
import { BACKSLASH } from "../read/ascii.ts";
import { FOUND, type Found, JsonPathScanner } from "../read/json-scan.ts";
import { hasBackslash } from "../read/parsed/pairs.ts";
import type { Chunk } from "../store/chunk.ts";
import { rowAt } from "../store/rows.ts";
import { ByteFinder } from "./byte-finder.ts";
import { AS_JSON, AS_TEXT, type CachedColumn, DictionaryBuilder, MISSING, narrowed } from "./dictionary.ts";
import { type Shape, shapedRows } from "./json-shapes.ts";
import { LogfmtScanner } from "./logfmt-scanner.ts";
import { fillFromParsed } from "./parsed-column.ts";

/** The bytes alone cannot tell, and the row is read by `readPath`, which defines the answer. */
const UNSURE = -1;
/** In place of a shape's hole: no line of that shape has the path. */
const NO_HOLE = -2;
/** Shapes are worth finding for a key that one of a chunk's first lines has. A rare one is found sooner by its name. */
const PROBED_ROWS = 8;
const NOT_IN_BODY = ["attributes", "resource", "pattern"];

let dictionary: DictionaryBuilder | undefined;

function isJsonList(bytes: Uint8Array, start: number, end: number): boolean {
  return (bytes[start] === 0x5b || bytes[start]! <= 0x20) && (bytes[end - 1] === 0x5d || bytes[end - 1]! <= 0x20);
}

/** Reads a path from the bytes of JSON and logfmt lines, for the rows where that is certain to agree with `readPath`. */
class BodyScanner {
  private readonly nested: JsonPathScanner;
  /** For each leading part of the path, that part as one key with dots. */
  private readonly jsonKeys: JsonPathScanner[];
  private readonly logfmtKeys: LogfmtScanner[];
  /** A row can have the path only if it spells out the last key, or has escapes that might. */
  private readonly lastKey: ByteFinder;
  private readonly isMessage: boolean;
  private readonly holes = new WeakMap<Shape, number>();

  constructor(
    path: string[],
    private readonly values: DictionaryBuilder,
  ) {
    const dotted = path.map((_, last) => path.slice(0, last + 1).join("."));
    this.nested = new JsonPathScanner(path);
    this.jsonKeys = dotted.map((key) => new JsonPathScanner([key]));
    this.logfmtKeys = dotted.map((key) => new LogfmtScanner(key));
    this.lastKey = new ByteFinder(encodeText(path.findLast((key) => !/^\d+$/.test(key))!));
    this.isMessage = path.length === 1 && path[0] === "message";
  }

  /** Fills in the code, or `UNSURE`, of each row that is not `UNSURE` already. */
  scan(chunk: Chunk, codes: Int32Array): void {
    const { text, length } = chunk;
    const { bytes, offsets } = text;
    const { nested, values, isMessage } = this;
    const left = this.isCommon(chunk) ? this.scanShapes(chunk, codes) : undefined;
    // Searching all the text is quicker than scanning each line only if many are left.
    const mentions = left && left.length * 8 < length ? undefined : this.lastKey.rowsWith(text, length);
    const mayEscape = mentions && hasByte(text, length, BACKSLASH);
    for (let at = 0, count = left?.length ?? length; at < count; at++) {
      const row = left ? left[at]! : at;
      const start = offsets[row]!;
      const end = offsets[row + 1]! - 1;
      if (codes[row] === UNSURE) continue;
      if (!isMessage && mentions?.[row] === 0 && !(mayEscape && hasBackslash(bytes, start, end))) continue;
      const found = nested.scan(bytes, start, end);
      if (found === FOUND.invalid) {
        const code = isJsonList(bytes, start, end) ? UNSURE : this.inPairs(bytes, start, end);
        codes[row] = code === MISSING && isMessage ? values.addBytes(bytes, start, end, AS_TEXT) : code;
      } else if (found !== FOUND.missing) codes[row] = values.addBytes(bytes, nested.start, nested.end, AS_JSON);
      else if (this.jsonKeys.length > 1) codes[row] = this.inDottedJsonKey(bytes, start, end);
    }
  }

  private isCommon({ text: { bytes, offsets }, length }: Chunk): boolean {
    for (let row = 0; row < Math.min(length, PROBED_ROWS); row++) {
      if (this.nested.scan(bytes, offsets[row]!, offsets[row + 1]! - 1) > FOUND.missing) return true;
    }
    return false;
  }

  /** Reads the rows that fit a shape, and gives the others. */
  private scanShapes(chunk: Chunk, codes: Int32Array): number[] {
    const { shapes, first, bounds } = shapedRows(chunk);
    const { bytes } = chunk.text;
    const left: number[] = [];
    let shape: Shape | undefined;
    let hole = UNSURE;
    for (let row = 0; row < shapes.length; row++) {
      if (shapes[row] !== shape) {
        shape = shapes[row];
        hole = shape ? this.holeIn(shape) : UNSURE;
      }
      if (hole === UNSURE) left.push(row);
      else if (hole !== NO_HOLE && codes[row] !== UNSURE) {
        const at = first[row]! + 2 * hole;
        codes[row] = this.values.addBytes(bytes, bounds[at]!, bounds[at + 1]!, AS_JSON);
      }
    }
    return left;
  }

  /** Where the path is in one line of a shape, it is in all of them. A map or a list is in no one hole. */
  private holeIn(shape: Shape): number {
    const { nested, holes } = this;
    if (!holes.has(shape)) {
      const { sample } = shape;
      const end = sample.length - 1;
      const isNested = nested.scan(sample, 0, end) !== FOUND.missing;
      const hole = isNested ? shape.holes.indexOf(nested.start) : UNSURE;
      holes.set(shape, !isNested && wholeKeyOnly(this.jsonKeys, sample, 0, end) === FOUND.missing ? NO_HOLE : hole);
    }
    return holes.get(shape)!;
  }

  private inDottedJsonKey(bytes: Uint8Array, start: number, end: number): number {
    const found = wholeKeyOnly(this.jsonKeys, bytes, start, end);
    if (found === undefined) return UNSURE;
    const whole = this.jsonKeys[this.jsonKeys.length - 1]!;
    return found === FOUND.missing ? MISSING : this.values.addBytes(bytes, whole.start, whole.end, AS_JSON);
  }

  private inPairs(bytes: Uint8Array, start: number, end: number): number {
    const found = wholeKeyOnly(this.logfmtKeys, bytes, start, end);
    if (found === undefined || found === FOUND.escaped) return UNSURE;
    const whole = this.logfmtKeys[this.logfmtKeys.length - 1]!;
    return found === FOUND.missing ? MISSING : this.values.addBytes(bytes, whole.start, whole.end, AS_TEXT);
  }
}

/** What the last scanner finds. Undefined if an earlier one finds something, since the path may go on inside that. */
function wholeKeyOnly(
  scanners: readonly (JsonPathScanner | LogfmtScanner)[],
  bytes: Uint8Array,
  start: number,
  end: number,
): Found | undefined {
  const last = scanners.length - 1;
  for (let index = 0; index < last; index++) {
    if (scanners[index]!.scan(bytes, start, end) !== FOUND.missing) return undefined;
  }
  return scanners[last]!.scan(bytes, start, end);
}

/** Builds a chunk's column for a path. */
export function fieldScanner(path: string[]): (chunk: Chunk) => CachedColumn {
  const [root = ""] = path;
  const keys = root === "body" ? path.slice(1) : path;
  const [first = ""] = keys;
  const isScannable = keys.every((key) => key !== "" && key.isWellFormed()) && !/^\d*$/.test(first);
  const staysInKeys = !NOT_IN_BODY.includes(root) && !(first === "message" && keys.length > 1);
  const reachesParsed = root !== "body" && !NOT_IN_BODY.includes(root);
  let scanner: BodyScanner | undefined;
  return (chunk) => {
    dictionary ??= new DictionaryBuilder();
    const codes = new Int32Array(chunk.length);
    const hasFields = chunk.extras?.hasFields ?? [];
    for (let row = 0; row < hasFields.length; row++) if (hasFields[row] === 1) codes[row] = UNSURE;
    const isColumn = Object.keys(chunk.stream.columns).some((name) => `${name}.`.startsWith(`${root}.`));
    if (isScannable && staysInKeys && !isColumn) {
      scanner ??= new BodyScanner(keys, dictionary);
      scanner.scan(chunk, codes);
    } else codes.fill(UNSURE);
    const isDeclared = reachesParsed && codes.includes(MISSING) && fillFromParsed(chunk, path, dictionary, codes);
    for (let row = codes.indexOf(UNSURE); row >= 0; row = codes.indexOf(UNSURE, row + 1)) {
      codes[row] = dictionary.addValue(readPath(rowAt(chunk, row), path));
    }
    return { ...dictionary.finish(narrowed(codes)), isDeclared };
  };
}
