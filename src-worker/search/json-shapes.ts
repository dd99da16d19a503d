import { HOLES_AT, MAX_HOLE_BOUNDS, MAX_PROGRAM_BYTES, MAX_SHAPES, PROGRAMS_AT } from "../kernels/contract.ts";
import { type Kernels, kernels } from "../kernels/kernels.ts";
import { Latest } from "../model/recent.ts";
import { COLON, DASH, isDigit, OPEN_BRACE, QUOTE, SPACE } from "../read/ascii.ts";
import { escapedStringEnd, FOUND, JsonPathScanner, numberEnd } from "../read/json-scan.ts";
import { withRoom } from "../store/arrays.ts";
import type { Chunk } from "../store/chunk.ts";

/**
 * A program writes the same keys in the same order on line after line. A shape is such a line with holes for its
 * scalars. A line that fits one is valid JSON with every key where the shape has it, and is checked four bytes at a
 * time, once for all the fields that a question reads.
 */
export interface Shape {
  /** A line of this shape, and the start of each of its holes. */
  sample: Uint8Array;
  holes: number[];
  /** For the text before each hole and after the last: its length, its whole words, a mask and the rest. */
  program: Int32Array;
}

export interface ShapedRows {
  /** Undefined for a row that fits no shape. */
  shapes: (Shape | undefined)[];
  /** Hole `h` of a row is `bounds[first[row] + 2h]` up to the number after that. */
  first: Uint32Array;
  bounds: Uint32Array;
}

const MAX_HOLES = 100;
/** A line that fits earns 1. A chunk whose lines keep missing runs out, and is left to the general scanner. */
const CREDIT = { start: 64, miss: 4 };
const WORD = 4;

const validator = new JsonPathScanner([""]);
/** A line is tried against the shapes that were of use last. */
const known: Shape[] = [];
let bounds: Uint32Array = new Uint32Array(1 << 16);

/** The end of the scalar at `from`, or -1. A whole word must be readable at `end`. The result may lie beyond it. */
function scalarEnd(bytes: Uint8Array, view: DataView, from: number, end: number): number {
  const first = bytes[from]!;
  if (first !== QUOTE) {
    if (isDigit(first) || first === DASH) return numberEnd(bytes, from, end);
    // The bytes of true, null and false.
    const word = view.getInt32(from, true);
    if (word === 0x65757274 || word === 0x6c6c756e) return from + 4;
    return word === 0x736c6166 && bytes[from + 4] === 0x65 ? from + 5 : -1;
  }
  for (let at = from + 1; at < end; at += WORD) {
    const word = view.getInt32(at, true);
    const quotes = word ^ 0x22222222;
    const slashes = word ^ 0x5c5c5c5c;
    // The lowest top bit that is set marks the first quote, backslash or control character.
    const marks = (((quotes - 0x01010101) | (slashes - 0x01010101) | (word - 0x20202020)) & ~word & 0x80808080) | 0;
    if (marks === 0) continue;
    const stop = at + ((31 - Math.clz32(marks & -marks)) >> 3);
    return bytes[stop] === QUOTE ? stop + 1 : escapedStringEnd(bytes, stop, end);
  }
  return -1;
}

/** Writes the bounds of the line's holes from `write` on. */
function fits(
  { program }: Shape,
  bytes: Uint8Array,
  view: DataView,
  start: number,
  end: number,
  write: number,
): boolean {
  const found = bounds;
  let at = start;
  let next = write;
  for (let step = 0; ; ) {
    const after = at + program[step++]!;
    if (after > end) return false;
    for (; at + WORD <= after; at += WORD) if (view.getInt32(at, true) !== program[step++]) return false;
    if ((view.getInt32(at, true) & program[step++]!) !== program[step++]) return false;
    if (step === program.length) return after === end;
    at = scalarEnd(bytes, view, after, end);
    if (at < 0) return false;
    found[next++] = after;
    found[next++] = at;
  }
}

/** The shape of a line, unless it is no JSON object or is too large. */
function learn(bytes: Uint8Array, view: DataView, start: number, end: number): Shape | undefined {
  if (validator.scan(bytes, start, end) === FOUND.invalid) return undefined;
  const holes: number[] = [];
  const program: number[] = [];
  const literal = (from: number, to: number): void => {
    program.push(to - from);
    let at = from;
    for (; at + WORD <= to; at += WORD) program.push(view.getInt32(at, true));
    const mask = 2 ** (8 * (to - at)) - 1;
    program.push(mask, view.getInt32(at, true) & mask);
  };
  let copied = start;
  for (let at = start; at < end; ) {
    const after = scalarEnd(bytes, view, at, end);
    let next = Math.max(after, at + 1);
    while (next < end && bytes[next]! <= SPACE) next++;
    if (after >= 0 && bytes[next] !== COLON) {
      if (holes.push(at - start) > MAX_HOLES) return undefined;
      literal(copied, at);
      copied = after;
    }
    at = next;
  }
  literal(copied, end);
  if (WORD * (program.length + 1) > MAX_PROGRAM_BYTES) return undefined;
  return { sample: bytes.slice(start, end + 1), holes, program: Int32Array.from(program) };
}

function findShapes({ text: { bytes, offsets }, length }: Chunk): ShapedRows {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const shapes = new Array<Shape | undefined>(length);
  const first = new Uint32Array(length);
  let write = 0;
  let credit = CREDIT.start;
  for (let row = 0; row < length && credit > 0; row++) {
    const start = offsets[row]!;
    const end = offsets[row + 1]! - 1;
    if (bytes[start] !== OPEN_BRACE || end + WORD > bytes.length) continue;
    if (write + 2 * MAX_HOLES > bounds.length) bounds = withRoom(bounds, write + 2 * MAX_HOLES);
    let tried = 0;
    while (tried < known.length && !fits(known[tried]!, bytes, view, start, end, write)) tried++;
    if (tried === known.length) {
      credit -= CREDIT.miss;
      const shape = learn(bytes, view, start, end);
      if (!shape || !fits(shape, bytes, view, start, end, write)) continue;
      known.unshift(shape);
      known.length = Math.min(known.length, MAX_SHAPES);
    } else if (tried > 0) known.unshift(...known.splice(tried, 1));
    credit++;
    shapes[row] = known[0]!;
    first[row] = write;
    write += 2 * known[0]!.holes.length;
  }
  return { shapes, first, bounds };
}

function shareShapes({ bytes }: Kernels): void {
  for (const [index, { program }] of known.entries()) {
    const words = new Int32Array(bytes.buffer, PROGRAMS_AT + index * MAX_PROGRAM_BYTES);
    words[0] = program.length;
    words.set(program, 1);
  }
}

/** The kernel runs until a line fits no shape, and goes on once that line's has been learned. */
function findShapesIn(loaded: Kernels, { text: { bytes, offsets }, length }: Chunk): ShapedRows {
  const { run, results } = loaded;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const shapes = new Array<Shape | undefined>(length);
  const first = new Uint32Array(length);
  for (let row = 0, write = 0, credit = CREDIT.start, learnedAt = -1; row < length && credit > 0; ) {
    shareShapes(loaded);
    for (const stop = run.fitShapes(row, length, known.length, write); row < stop; row++) {
      const index = results[2 * row]!;
      if (index < 0) continue;
      shapes[row] = known[index];
      first[row] = results[2 * row + 1]!;
      credit++;
    }
    if (row === length) break;
    write = run.boundsWritten();
    credit -= CREDIT.miss;
    const end = offsets[row + 1]! - 1;
    const shape = row > learnedAt && end + WORD <= bytes.length ? learn(bytes, view, offsets[row]!, end) : undefined;
    if (shape) {
      known.length = Math.min(known.unshift(shape), MAX_SHAPES);
      learnedAt = row;
    } else row++;
  }
  return { shapes, first, bounds: new Uint32Array(loaded.bytes.buffer, HOLES_AT, MAX_HOLE_BOUNDS) };
}

const latest = new Latest<ShapedRows>();

/** Good until it is asked for another chunk. A question reads all its fields of one chunk before the next. */
export function shapedRows(chunk: Chunk): ShapedRows {
  return latest.get([chunk.state, kernels], () =>
    kernels?.loadRows(chunk.text, chunk.length) ? findShapesIn(kernels, chunk) : findShapes(chunk),
  );
}
