import { BYTES_PART, CLIENT_PART, METHOD_PART, PATH_PART, STATUS_PART, UNSURE } from "../kernels/contract.ts";
import { hasByte, kernels } from "../kernels/kernels.ts";
import { readPath } from "../language/resolve.ts";
import { encodeText } from "../model/entries.ts";
import { columnFor, type ParsedField } from "../model/parsed.ts";
import type { Row } from "../model/row.ts";
import type { Value } from "../model/value.ts";
import { BACKSLASH } from "../read/ascii.ts";
import { serviceOfFile, serviceOfPlace } from "../read/parsed/derived.ts";
import { SLOT, slotOf } from "../read/parsed/field-keys.ts";
import type { FieldReader, KnownKey, KnownKeys } from "../read/parsed/field-reader.ts";
import { type LineParser, namesOf, parserFor } from "../read/parsed/line-parser.ts";
import { KNOWN_LAYOUTS } from "../read/scan/layouts/known.ts";
import type { Layout } from "../read/scan/layouts/layout.ts";
import type { Chunk } from "../store/chunk.ts";
import { rowAt } from "../store/rows.ts";
import { ByteFinder } from "./byte-finder.ts";
import type { Column } from "./column.ts";
import { AS_JSON, AS_TEXT, DictionaryBuilder, MISSING, narrowed } from "./dictionary.ts";
import { type Shape, shapedRows } from "./json-shapes.ts";

const ESCAPE = new ByteFinder(encodeText("\\u"));
/** By slot, the fields that a kernel finds in the usual access lines. */
const ACCESS_PARTS = new Map([
  [SLOT.client, { part: CLIENT_PART, spelling: AS_TEXT }],
  [SLOT.method, { part: METHOD_PART, spelling: AS_TEXT }],
  [SLOT.path, { part: PATH_PART, spelling: AS_TEXT }],
  [SLOT.status, { part: STATUS_PART, spelling: AS_JSON }],
  [SLOT.bytes, { part: BYTES_PART, spelling: AS_JSON }],
] as const);

/** One path of `parsed` over one chunk. It is read from bytes, except in rows that might have it as a key. */
class ParsedPath {
  /** The slots that the line must be read for, or 0 if no header and no usual key can give the path. */
  readonly wanted: number;
  /** Some row's layout has the name. */
  isDeclared = false;

  private readonly parser: LineParser;
  /** The name in `parsed`, where the path has just one. */
  private readonly name: string;
  private readonly slot: number | undefined;
  /** 1 for each row that spells the path's first key. Undefined where any row may have the path. */
  private readonly mentions: Uint8Array | undefined;
  private lastValue: Value | undefined;
  private lastCode = MISSING;
  private readonly serviceOfPlace: string | undefined;
  private readonly serviceOfStream: string | undefined;
  private streamCode = MISSING;

  constructor(
    { text, length, stream }: Chunk,
    readonly path: string[],
    private readonly values: DictionaryBuilder,
    readonly codes: Int32Array,
  ) {
    const [first = "", ...rest] = path[0] === "parsed" ? path.slice(1) : path;
    this.parser = parserFor(stream.layouts);
    this.name = rest.length === 0 ? first : "";
    this.slot = slotOf(this.name);
    const isAnywhere =
      first === "" || (first === "msg" && rest.length > 0) || columnFor(first, Object.keys(stream.columns));
    const isPart = this.slot === undefined && [...this.parser.ownLayouts, ...KNOWN_LAYOUTS].some(this.isNamedBy);
    // Asking for any field of a header has the line that a message field holds read too.
    this.wanted = isAnywhere || (this.slot === undefined && !isPart) ? 0 : 1 << (this.slot ?? SLOT.logger);
    this.mentions = isAnywhere ? undefined : new ByteFinder(encodeText(first)).rowsWith(text, length);
    this.serviceOfPlace = this.name === "service" ? serviceOfPlace(stream.columns) : undefined;
    this.serviceOfStream = this.name === "service" ? (this.serviceOfPlace ?? serviceOfFile(stream.columns)) : undefined;
  }

  /** Takes the row's value from the line just read. False if only parsing the whole row can tell. */
  take(row: number, hasEscapes: boolean): boolean {
    if (this.wanted !== 0) this.codes[row] = this.codeInLine();
    if (this.codes[row] !== MISSING) return true;
    const isHeldPart =
      this.wanted !== 0 &&
      this.slot === undefined &&
      (this.parser.reader.held?.scanner.parts.indexOf(this.name) ?? -1) >= 0;
    return this.mentions?.[row] === 0 && !hasEscapes && !isHeldPart;
  }

  /** Leaves the first such line to be read in full, which shows whether its layout has the name. */
  takeFromAccessLines({ text, length, extras }: Chunk): void {
    const { codes, values } = this;
    const access = this.wanted !== 0 && this.parser.ownLayouts.length === 0 && ACCESS_PARTS.get(this.slot!);
    if (!access || !kernels?.loadRows(text, length)) return;
    kernels.run.findAccessPart(length, access.part);
    const { results } = kernels;
    for (let row = 0, seen = 0; row < length; row++) {
      const end = results[2 * row + 1]!;
      if (end === UNSURE || codes[row] !== MISSING || extras?.hasFields[row] === 1 || seen++ === 0) continue;
      codes[row] = values.addBytes(text.bytes, results[2 * row]!, end, access.spelling);
    }
  }

  takeFrom(parsed: Row, row: number): void {
    this.codes[row] = this.values.addValue(readPath(parsed, this.path));
  }

  private readonly isNamedBy = (layout: Layout): boolean => namesOf(layout).has(this.name);

  private codeInLine(): number {
    const { parser, values } = this;
    const { reader } = parser;
    const { layouts, layers } = reader.scanner;
    for (let layer = 0; layer < layers; layer++) this.isDeclared ||= this.isNamedBy(layouts[layer]!);
    const isProgram = this.slot === SLOT.service && !this.serviceOfPlace && !reader.places[SLOT.service]!.isFound;
    const slot = isProgram ? SLOT.program : this.slot;
    if (slot !== undefined && reader.isPlain(slot)) {
      const { bytes, start, end } = reader.places[slot]!;
      return values.addBytes(bytes, start, end, AS_TEXT);
    }
    const value = slot === undefined ? parser.partNamed(this.name) : reader.value(slot);
    if (value !== undefined) {
      if (value !== this.lastValue) this.lastCode = values.addValue(value);
      this.lastValue = value;
      return this.lastCode;
    }
    if (this.serviceOfStream !== undefined) this.streamCode ||= values.addValue(this.serviceOfStream);
    return this.streamCode;
  }
}

const keysByShape = new WeakMap<Shape, readonly KnownKey[]>();

/** For a row that fits a shape, what spares the reader its walk over the keys. It is good until the next call. */
function knownKeysIn(chunk: Chunk, reader: FieldReader): (row: number) => KnownKeys | undefined {
  const { shapes, first, bounds } = shapedRows(chunk);
  const known: KnownKeys = { keys: [], bounds, at: 0 };
  let last: Shape | undefined;
  return (row) => {
    const shape = shapes[row];
    if (!shape) return undefined;
    if (shape !== last) {
      known.keys = keysByShape.get(shape) ?? reader.keysOf(shape.sample, shape.sample.length - 1, shape.holes);
      keysByShape.set(shape, known.keys);
      last = shape;
    }
    known.at = first[row]!;
    return known;
  };
}

/** Reads each line once for all the paths. A row is passed over if the first of them has a code for it already. */
function fill(chunk: Chunk, paths: readonly ParsedPath[]): void {
  const { text, length, stream, extras } = chunk;
  const { bytes, offsets } = text;
  const { reader } = parserFor(stream.layouts);
  const wanted = paths.reduce((mask, path) => mask | path.wanted, 0);
  const escapes = hasByte(text, length, BACKSLASH) ? ESCAPE.rowsWith(text, length) : undefined;
  const knownAt = wanted === 0 ? undefined : knownKeysIn(chunk, reader);
  const unsure: ParsedPath[] = [];
  for (let row = 0; row < length; row++) {
    if (paths[0]!.codes[row] !== MISSING) continue;
    const isInText = extras?.hasFields[row] !== 1;
    if (isInText && knownAt) reader.read(bytes, offsets[row]!, offsets[row + 1]! - 1, wanted, knownAt(row));
    const hasEscapes = escapes?.[row] === 1;
    for (let at = 0; at < paths.length; at++)
      if (!isInText || !paths[at]!.take(row, hasEscapes)) unsure.push(paths[at]!);
    if (unsure.length === 0) continue;
    const whole = rowAt(chunk, row);
    for (const path of unsure.splice(0)) path.takeFrom(whole, row);
  }
}

/** Looks in `parsed` for the rows whose code is still `MISSING`. Tells whether some row's layout has the name. */
export function fillFromParsed(chunk: Chunk, path: string[], values: DictionaryBuilder, codes: Int32Array): boolean {
  if (!codes.includes(MISSING)) return false;
  const parsed = new ParsedPath(chunk, path, values, codes);
  parsed.takeFromAccessLines(chunk);
  fill(chunk, [parsed]);
  return parsed.isDeclared;
}

const builders: DictionaryBuilder[] = [];

/** Several parsed fields for the cost of one. They are not cached. */
export function parsedColumns(chunk: Chunk, names: readonly ParsedField[]): Column[] {
  const paths = names.map((name, index) => {
    builders[index] ??= new DictionaryBuilder();
    return new ParsedPath(chunk, ["parsed", name], builders[index], new Int32Array(chunk.length));
  });
  fill(chunk, paths);
  return paths.map(({ codes }, index) => builders[index]!.finish(narrowed(codes)));
}
