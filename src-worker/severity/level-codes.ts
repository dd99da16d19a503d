import { compilePattern, type Pattern } from "../language/regex/pattern.ts";
import { decodeText } from "../model/entries.ts";
import { messageOf, UserError } from "../model/errors.ts";
import { STANDARD_LEVELS } from "../model/levels.ts";
import type { RemapRule } from "../model/source/severity-rules.ts";

/** A rule that captures an id would make a level of every line, so further custom levels share one name. */
export const MAX_LEVELS = 4096;
export const OVERFLOW_LEVEL = "(other)";
const MAX_LEVEL_LENGTH = 1024;

const SLOTS = 128;
const MAX_CACHED_BYTES = 31;
const MAX_CACHED_TEXTS = 1024;

/** Remaps extracted values and numbers the levels that result. Each distinct value meets the remap patterns once. */
export class LevelCodes {
  readonly names: string[] = [...STANDARD_LEVELS];
  private readonly codeByName = new Map(this.names.map((name, code) => [name, code]));
  private readonly codeByValue = new Map<string, number>();
  private readonly patterns: Pattern[];
  /** A value's length and bytes for each slot, so that a known value needs no string. */
  private readonly slotValues = new Uint8Array(SLOTS * (MAX_CACHED_BYTES + 1));
  private readonly slotCodes = new Uint16Array(SLOTS);

  constructor(private readonly rules: readonly RemapRule[]) {
    this.patterns = rules.map(({ pattern, case_insensitive }, index) => {
      try {
        return compilePattern(pattern, { whole: true, ignoreCase: case_insensitive });
      } catch (error) {
        throw new UserError(`Remap rule ${index + 1}: ${messageOf(error)}`);
      }
    });
  }

  /** The index of the first remap rule that matches the whole value, or -1. */
  ruleFor(value: string): number {
    return this.patterns.findIndex((pattern) => pattern.test(value));
  }

  ofText(value: string): number {
    const known = this.codeByValue.get(value);
    if (known !== undefined) return known;
    const code = this.codeOfLevel(this.rules[this.ruleFor(value)]?.value ?? value);
    if (this.codeByValue.size === MAX_CACHED_TEXTS) this.codeByValue.clear();
    if (value.length <= MAX_LEVEL_LENGTH) this.codeByValue.set(value, code);
    return code;
  }

  /** The value must not be empty. */
  ofBytes(bytes: Uint8Array, start: number, end: number): number {
    const length = end - start;
    if (length > MAX_CACHED_BYTES) return this.ofText(decodeText(bytes, start, end));
    const { slotValues } = this;
    const slot = (bytes[start]! * 7 + bytes[end - 1]! * 3 + length * 17) & (SLOTS - 1);
    const held = slot * (MAX_CACHED_BYTES + 1);
    let same = slotValues[held] === length ? 0 : -1;
    while (same >= 0 && same < length && slotValues[held + 1 + same] === bytes[start + same]) same++;
    if (same !== length) {
      this.slotCodes[slot] = this.ofText(decodeText(bytes, start, end));
      slotValues[held] = length;
      slotValues.set(bytes.subarray(start, end), held + 1);
    }
    return this.slotCodes[slot]!;
  }

  private codeOfLevel(level: string): number {
    let name = level.length > MAX_LEVEL_LENGTH ? `${level.slice(0, MAX_LEVEL_LENGTH).toWellFormed()}…` : level;
    const isFull = this.names.length >= MAX_LEVELS && !this.rules.some(({ value }) => value === level);
    if (isFull && !this.codeByName.has(name)) name = OVERFLOW_LEVEL;
    if (!this.codeByName.has(name)) this.codeByName.set(name, this.names.push(name) - 1);
    return this.codeByName.get(name)!;
  }
}
