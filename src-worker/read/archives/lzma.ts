import { ByteBuffer } from "../byte-buffer.ts";
import { checkIntact } from "./byte-reader.ts";

const STATES = 12;
/** In the states below this one, the last symbol was a literal. */
const FIRST_MATCH_STATE = 7;
const POSITIONS = 16;

// Where each set of probabilities starts in the model.
const IS_MATCH = 0;
const IS_REPEAT = IS_MATCH + STATES * POSITIONS;
const IS_OLDER = IS_REPEAT + STATES;
const IS_LONG = IS_OLDER + 3 * STATES;
const SLOT = IS_LONG + STATES * POSITIONS;
const NEAR_DISTANCE = SLOT + 4 * 64;
const ALIGNMENT = NEAR_DISTANCE + 128;
const LENGTH_MODEL_SIZE = 2 + 2 * POSITIONS * 8 + 256;
const MATCH_LENGTH = ALIGNMENT + 16;
const REPEAT_LENGTH = MATCH_LENGTH + LENGTH_MODEL_SIZE;
const LITERAL = REPEAT_LENGTH + LENGTH_MODEL_SIZE;
const LITERAL_MODEL_SIZE = 0x300;

const PROBABILITY_BITS = 11;
const ADAPTATION_SHIFT = 5;
const SIGN = 1 << 31;

/** Decodes the chunks of one LZMA2 block, each of which states its sizes and restarts the range coder. */
export class LzmaDecoder {
  /** Grows with the output, so a small file does not pay for the window that it asks for. */
  private readonly history = new ByteBuffer();
  private readonly model = new Uint16Array(LITERAL + (LITERAL_MODEL_SIZE << 4));
  /** The last four distances, newest first, each less by one. */
  private readonly distances = new Int32Array(4);
  private state = 0;
  private contextBits = -1;
  private literalPositionMask = 0;
  private positionMask = 0;
  private input: Uint8Array = new Uint8Array(0);
  private inputAt = 0;
  /** Both are unsigned, and held as signed to stay in the processor's registers. */
  private range = 0;
  private code = 0;

  constructor(private readonly windowBytes: number) {}

  forgetHistory(): void {
    this.history.length = 0;
  }

  /** Without `properties`, the earlier ones stay. */
  resetModel(properties: number | undefined): void {
    if (properties !== undefined) {
      const literalPositionBits = Math.floor(properties / 9) % 5;
      this.contextBits = properties % 9;
      checkIntact(properties < 225 && this.contextBits + literalPositionBits <= 4);
      this.literalPositionMask = (1 << literalPositionBits) - 1;
      this.positionMask = (1 << Math.floor(properties / 45)) - 1;
    }
    this.model.fill(1 << (PROBABILITY_BITS - 1));
    this.distances.fill(0);
    this.state = 0;
  }

  store(bytes: Uint8Array): Uint8Array {
    this.dropOldHistory();
    this.history.append(bytes);
    return bytes;
  }

  decode(input: Uint8Array, size: number): Uint8Array {
    checkIntact(this.contextBits >= 0);
    this.dropOldHistory();
    this.history.reserve(size);
    this.input = input;
    this.inputAt = 5;
    this.range = -1;
    this.code = (input[1]! << 24) | (input[2]! << 16) | (input[3]! << 8) | input[4]!;
    const { bytes, length: start } = this.history;
    const end = start + size;
    for (let at = start; at < end; ) {
      const position = at & this.positionMask;
      if (this.bit(IS_MATCH + this.state * POSITIONS + position) === 0) {
        bytes[at] = this.literal(bytes, at);
        at++;
        continue;
      }
      const matchEnd = at + (this.bit(IS_REPEAT + this.state) === 0 ? this.match(position) : this.repeat(position));
      let from = at - this.distances[0]! - 1;
      checkIntact(from >= 0 && from < at && matchEnd <= end);
      while (at < matchEnd) bytes[at++] = bytes[from++]!;
    }
    checkIntact(this.inputAt === input.length && this.code === 0);
    this.history.length = end;
    return bytes.slice(start, end);
  }

  /** A multiple of 16 goes, since the low bits of a position choose its probabilities. */
  private dropOldHistory(): void {
    const excess = this.history.length - this.windowBytes;
    if (excess > this.windowBytes / 2) this.history.drop(excess & ~15);
  }

  private literal(bytes: Uint8Array, at: number): number {
    const previous = at > 0 ? bytes[at - 1]! : 0;
    const context = ((at & this.literalPositionMask) << this.contextBits) + (previous >> (8 - this.contextBits));
    const base = LITERAL + context * LITERAL_MODEL_SIZE;
    let symbol = 1;
    if (this.state >= FIRST_MATCH_STATE) {
      // The byte that would have continued the match predicts this one, up to the first bit in which they differ.
      for (let predicted = bytes[at - this.distances[0]! - 1] ?? 0; symbol < 0x100; predicted <<= 1) {
        const expected = (predicted >> 7) & 1;
        symbol = (symbol << 1) | this.bit(base + ((1 + expected) << 8) + symbol);
        if ((symbol & 1) !== expected) break;
      }
    }
    while (symbol < 0x100) symbol = (symbol << 1) | this.bit(base + symbol);
    this.state = this.state < 4 ? 0 : this.state - (this.state < 10 ? 3 : 6);
    return symbol & 0xff;
  }

  /** A match at a new distance. Gives its length. */
  private match(position: number): number {
    const length = this.length(MATCH_LENGTH, position);
    const slot = this.tree(SLOT + Math.min(length - 2, 3) * 64, 6);
    const lowBits = (slot >> 1) - 1;
    let distance = slot < 4 ? slot : (2 | (slot & 1)) << lowBits;
    if (slot >= 14) distance += (this.plainBits(lowBits - 4) << 4) + this.reversedTree(ALIGNMENT, 4);
    else if (slot >= 4) distance += this.reversedTree(NEAR_DISTANCE + distance - slot, lowBits);
    this.promote(3, distance);
    this.state = this.state < FIRST_MATCH_STATE ? 7 : 10;
    return length;
  }

  /** A match at one of the last four distances. Gives its length. */
  private repeat(position: number): number {
    const { state } = this;
    let age = 0;
    while (age < 3 && this.bit(IS_OLDER + age * STATES + state) === 1) age++;
    if (age === 0 && this.bit(IS_LONG + state * POSITIONS + position) === 0) {
      this.state = state < FIRST_MATCH_STATE ? 9 : 11;
      return 1;
    }
    this.promote(age, this.distances[age]!);
    this.state = state < FIRST_MATCH_STATE ? 8 : 11;
    return this.length(REPEAT_LENGTH, position);
  }

  private promote(age: number, distance: number): void {
    const { distances } = this;
    for (let index = age; index > 0; index--) distances[index] = distances[index - 1]!;
    distances[0] = distance;
  }

  private length(base: number, position: number): number {
    if (this.bit(base) === 0) return 2 + this.tree(base + 2 + position * 8, 3);
    if (this.bit(base + 1) === 0) return 10 + this.tree(base + 2 + (POSITIONS + position) * 8, 3);
    return 18 + this.tree(base + 2 + 2 * POSITIONS * 8, 8);
  }

  private tree(base: number, bits: number): number {
    let node = 1;
    for (let count = 0; count < bits; count++) node = (node << 1) | this.bit(base + node);
    return node - (1 << bits);
  }

  private reversedTree(base: number, bits: number): number {
    let value = 0;
    for (let count = 0, node = 1; count < bits; count++) {
      node = (node << 1) | this.bit(base + node);
      value |= (node & 1) << count;
    }
    return value;
  }

  private plainBits(bits: number): number {
    let value = 0;
    for (let count = 0; count < bits; count++) {
      this.range >>>= 1;
      const isSet = (this.code ^ SIGN) >= (this.range ^ SIGN);
      if (isSet) this.code = (this.code - this.range) | 0;
      value = (value << 1) | Number(isSet);
      this.refill();
    }
    return value;
  }

  private bit(index: number): 0 | 1 {
    const probability = this.model[index]!;
    const bound = Math.imul(this.range >>> PROBABILITY_BITS, probability);
    const isSet = (this.code ^ SIGN) >= (bound ^ SIGN);
    if (isSet) {
      this.range = (this.range - bound) | 0;
      this.code = (this.code - bound) | 0;
      this.model[index] = probability - (probability >> ADAPTATION_SHIFT);
    } else {
      this.range = bound;
      this.model[index] = probability + (((1 << PROBABILITY_BITS) - probability) >> ADAPTATION_SHIFT);
    }
    this.refill();
    return isSet ? 1 : 0;
  }

  private refill(): void {
    if (this.range >>> 24 !== 0) return;
    this.range <<= 8;
    this.code = (this.code << 8) | this.input[this.inputAt++]!;
  }
}
