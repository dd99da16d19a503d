import { readPath } from "../language/resolve.ts";
import { encodeText } from "../model/entries.ts";
import { FOUND, type Found, JsonPathScanner } from "../read/json-scan.ts";
import { hasBackslash } from "../read/parsed/pairs.ts";
import type { Chunk } from "../store/chunk.ts";
import { rowAt } from "../store/rows.ts";
import { ByteFinder } from "./byte-finder.ts";
import { AS_JSON, AS_TEXT, type CachedColumn, DictionaryBuilder, MISSING } from "./dictionary.ts";
import { LogfmtScanner } from "./logfmt-scanner.ts";
import { ParsedScanner } from "./parsed-column.ts";

/** The bytes alone cannot tell, and the row is read by `readPath`, which defines the answer. */
const UNSURE = -1;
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
  scan({ text, length }: Chunk, codes: Int32Array): void {
    const { bytes, offsets } = text;
    const { nested, values, isMessage } = this;
    const mentions = this.lastKey.rowsWith(text, length);
    const mayEscape = bytes.includes(0x5c);
    for (let row = 0; row < length; row++) {
      const start = offsets[row]!;
      const end = offsets[row + 1]! - 1;
      if (codes[row] === UNSURE) continue;
      if (!isMessage && mentions[row] === 0 && !(mayEscape && hasBackslash(bytes, start, end))) continue;
      const found = nested.scan(bytes, start, end);
      if (found === FOUND.invalid) {
        const code = isJsonList(bytes, start, end) ? UNSURE : this.inPairs(bytes, start, end);
        codes[row] = code === MISSING && isMessage ? values.addBytes(bytes, start, end, AS_TEXT) : code;
      } else if (found !== FOUND.missing) codes[row] = values.addBytes(bytes, nested.start, nested.end, AS_JSON);
      else if (this.jsonKeys.length > 1) codes[row] = this.inDottedJsonKey(bytes, start, end);
    }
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
  let parsed: ParsedScanner | undefined;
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
    if (reachesParsed) parsed ??= new ParsedScanner(path, dictionary);
    const isDeclared = parsed?.scan(chunk, codes);
    for (let row = codes.indexOf(UNSURE); row >= 0; row = codes.indexOf(UNSURE, row + 1)) {
      codes[row] = dictionary.addValue(readPath(rowAt(chunk, row), path));
    }
    return { ...dictionary.finish(new Uint16Array(codes)), isDeclared };
  };
}
