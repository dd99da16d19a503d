import { decodeText, encodeText } from "../../model/entries.ts";
import type { Part } from "../../model/layout.ts";
import { numberFromText, type Value } from "../../model/value.ts";
import {
  byteSet,
  COLON,
  DASH,
  findByte,
  hasText,
  isDigit,
  isUpper,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  skipBlanks,
  wholeNumber,
  ZERO,
} from "../ascii.ts";
import { ENVELOPE_KEYS, FieldWalker, isJsonAt, isPairAt, textAt } from "../field-walker.ts";
import type { Layout } from "../scan/layouts/layout.ts";
import { LineScanner, startsAsSentence } from "../scan/line-scanner.ts";
import { METHODS } from "../scan/part-types.ts";
import { ROOT, WordTable } from "../word-table.ts";
import { durationInText, durationMs, pathOf, routeOf, workloadOf } from "./derived.ts";
import { ACCESS_MASK, FIELD_KEYS, ID_MASK, type KeyMeaning, maskOf, SLOT, SLOT_NAMES, UNIT_MS } from "./field-keys.ts";
import { hasBackslash, isTraceparentAt, PairWalker } from "./pairs.ts";

const TRACE_ID_BYTES = 32;
const UNIT_STARTS = byteSet("msnuMSNU\\", true);
/** Every pair, label, `traceparent` and piece of JSON has one of these, unless an escape spells it. */
const FIELD_MARKS = byteSet("=:-{\\");
const MAX_JSON_DEPTH = 3;
/** A shipper's `log` may hold a line whose message is JSON again. */
const MAX_HELD_LINES = 2;
const ENVELOPES = new WordTable([[`${ENVELOPE_KEYS} mdc context properties attributes span extra data`, true]]);
/** The lowest wins. Each adds to the rank of the key. */
const RANK = { header: 0, key: 10, nested: 20, mention: 30, held: 40, none: 999 } as const;
const SLOT_BY_PART: ReadonlyMap<string, number> = new Map(SLOT_NAMES.map((name, slot) => [name, slot]));
const NUMERIC_MASK = maskOf(["status", "bytes", "pid", "lineno"]);
const SITE_MASK = maskOf(["logger", "lineno", "caller"]);
const SPEAKER_MASK = maskOf(["program", "pod"]);
/** A pair in a sentence, such as `connecting to host=db`, is not about the line's own writer. */
const OWN_MASK = maskOf(["msg", "host", "pid", "thread", "logger", "lineno", "caller", "program", "pod"]);

/** Where one field's value stands. */
export class Place {
  rank: number = RANK.none;
  bytes: Uint8Array = new Uint8Array(0);
  start = 0;
  end = 0;
  quoted = false;
  meaning: KeyMeaning | undefined = undefined;
  unitMs = 0;

  get isFound(): boolean {
    return this.rank !== RANK.none;
  }

  get hasEscapes(): boolean {
    return this.quoted && hasBackslash(this.bytes, this.start, this.end);
  }

  get text(): string {
    return textAt(this.bytes, this.start, this.end, this.quoted);
  }
}

/** A key of a JSON line that may give a field, and which of the line's scalars its value is. */
export interface KnownKey {
  meaning: KeyMeaning;
  rank: number;
  scalar: number;
}

/** A JSON line whose keys need no second look. Scalar `s` is `bounds[at + 2s]` up to the number after that. */
export interface KnownKeys {
  keys: readonly KnownKey[];
  bounds: Uint32Array;
  at: number;
}

function isBareSentence({ bytes, start, end }: Place): boolean {
  if (!startsAsSentence(bytes, start, end)) return false;
  for (let at = start; at < end; at++) if (FIELD_MARKS[bytes[at]!] === 1) return false;
  return true;
}

export function isMissing(bytes: Uint8Array, start: number, end: number): boolean {
  return start >= end || (end - start === 1 && bytes[start] === DASH);
}

export function partValue({ type }: Part, bytes: Uint8Array, start: number, end: number): Value | undefined {
  if (isMissing(bytes, start, end)) return undefined;
  const text = decodeText(bytes, start, end);
  const isNumeric =
    type === "int" || type === "number" || type === "decimal" || (typeof type === "string" && type in UNIT_MS);
  return isNumeric ? numberFromText(text.replace(/^\+?(-?)0*(?=\d)/, "$1")) : text;
}

/** Finds the fields of `PARSED_FIELDS` in a line's bytes, and decodes only those that are asked for. */
export class FieldReader {
  readonly scanner: LineScanner;
  readonly places = SLOT_NAMES.map(() => new Place());
  /** The line last read. */
  bytes: Uint8Array = new Uint8Array(0);
  start = 0;
  end = 0;
  isJson = false;
  /** Where the value of its message field starts, or -1 if it has none. */
  messageKeyAt = -1;
  /** The message is JSON or starts with a pair. */
  isStructured = false;
  /** The reader of the line that the message field holds, if it holds one. */
  held: FieldReader | undefined = undefined;

  private readonly fields = new FieldWalker();
  private readonly pairs = new PairWalker();
  /** By depth in JSON: how far the path so far spells a known key, and whether any key may stand inside it. */
  private readonly states = new Int32Array(MAX_JSON_DEPTH + 1);
  private readonly envelopes = new Uint8Array(MAX_JSON_DEPTH + 1);
  private inner: FieldReader | undefined;
  private wanted = 0;
  /** While `keysOf` runs, the keys that it has met, each with where its value starts. */
  private noted: KnownKey[] | undefined;

  constructor(
    private readonly layouts: readonly Layout[],
    private readonly depth = 0,
  ) {
    this.scanner = new LineScanner(layouts);
  }

  /** `wanted` has a bit for each slot that will be asked for. Leaving one out saves time and changes no other. */
  read(bytes: Uint8Array, start: number, end: number, wanted: number, known?: KnownKeys): void {
    const { scanner, places } = this;
    const needed =
      wanted |
      (wanted & ACCESS_MASK && ACCESS_MASK) |
      (wanted & SITE_MASK && SITE_MASK) |
      (wanted & (1 << SLOT.service) && SPEAKER_MASK);
    this.wanted = needed | (1 << SLOT.msg);
    this.held = undefined;
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    for (let slot = 0; slot < places.length; slot++) places[slot]!.rank = RANK.none;
    scanner.scan(bytes, start, end);
    this.takeParts(bytes);
    const from = skipBlanks(bytes, scanner.messageStart, end);
    const isJson = from < end && bytes[from] === OPEN_BRACE && isJsonAt(bytes, from, end);
    this.isJson = isJson;
    this.isStructured = isJson || isPairAt(bytes, from, end);
    if (this.isStructured || (needed & ~OWN_MASK) !== 0) this.takePairs(bytes, start, isJson ? from : end, from);
    if (isJson && known) this.takeKnown(bytes, known);
    else if (isJson) this.takeJson(bytes, from, end, 0);
    this.messageKeyAt = places[SLOT.msg]!.isFound ? places[SLOT.msg]!.start : -1;
    if (this.messageKeyAt >= 0) this.takeHeldLine();
    else if (!this.isStructured || from > start || this.hasWords(from)) {
      this.offer(SLOT.msg, RANK.header, bytes, scanner.messageStart, scanner.messageEnd, false);
    }
    if (places[SLOT.caller]!.isFound) this.splitCaller();
    if (needed & ACCESS_MASK) this.settleAccess();
  }

  /** The keys of a JSON line, which hold for all lines that differ from it only in the scalars that start at `scalars`. */
  keysOf(line: Uint8Array, end: number, scalars: readonly number[]): KnownKey[] {
    const noted: KnownKey[] = [];
    this.noted = noted;
    this.takeJson(line, 0, end, 0);
    this.noted = undefined;
    return noted.map((key) => ({ ...key, scalar: scalars.indexOf(key.scalar) })).filter(({ scalar }) => scalar >= 0);
  }

  /** Whether a structured message, which starts at `from`, has text outside its fields. */
  hasWords(from: number): boolean {
    const { bytes, end, fields } = this;
    if (this.isJson) return false;
    fields.open(bytes, from, end);
    while (fields.next() && !fields.skippedWords);
    return fields.skippedWords;
  }

  /** Whether the value is the place's bytes as they stand. */
  isPlain(slot: number): boolean {
    const place = this.places[slot]!;
    const isWorkedOut = slot === SLOT.duration_ms || slot === SLOT.path || (NUMERIC_MASK & (1 << slot)) !== 0;
    if (slot === SLOT.program && this.places[SLOT.pod]!.isFound) return false;
    return place.isFound && !isWorkedOut && !place.hasEscapes;
  }

  value(slot: number): Value | undefined {
    const { places } = this;
    const place = places[slot]!;
    if (slot === SLOT.duration_ms) {
      const whole =
        place.isFound && place.end - place.start < 12 ? wholeNumber(place.bytes, place.start, place.end) : -1;
      if (whole >= 0 && place.unitMs >= 1) return whole * place.unitMs;
      const stated = place.isFound ? durationMs(place.text, place.unitMs) : undefined;
      const message = places[SLOT.msg]!;
      return stated ?? (message.isFound && hasTimeUnit(message) ? durationInText(message.text) : undefined);
    }
    if (slot === SLOT.program && places[SLOT.pod]!.isFound) return workloadOf(places[SLOT.pod]!.text);
    if (!place.isFound) {
      return slot === SLOT.route && places[SLOT.path]!.isFound ? routeOf(pathOf(places[SLOT.path]!.text)) : undefined;
    }
    if (slot === SLOT.path) return pathOf(place.text);
    const isNumeric = (NUMERIC_MASK & (1 << slot)) !== 0 && place.end - place.start < 16;
    const number = isNumeric ? wholeNumber(place.bytes, place.start, place.end) : Number.NaN;
    return Number.isNaN(number) ? place.text : number;
  }

  private offer(
    slot: number,
    rank: number,
    bytes: Uint8Array,
    start: number,
    end: number,
    quoted: boolean,
  ): Place | undefined {
    const place = this.places[slot]!;
    if (rank >= place.rank || (this.wanted & (1 << slot)) === 0) return undefined;
    if (slot !== SLOT.msg && isMissing(bytes, start, end)) return undefined;
    if (ID_MASK & (1 << slot) && isNoId(bytes, start, end)) return undefined;
    place.rank = rank;
    place.bytes = bytes;
    place.start = start;
    place.end = end;
    place.quoted = quoted;
    place.meaning = undefined;
    place.unitMs = 0;
    return place;
  }

  private takeParts(bytes: Uint8Array): void {
    const { parts, starts, ends, length } = this.scanner.parts;
    for (let index = length - 1; index >= 0; index--) {
      const { name, type } = parts[index]!;
      const slot = SLOT_BY_PART.get(name);
      if (slot === undefined || slot === SLOT.msg) continue;
      const place = this.offer(slot, RANK.header, bytes, starts[index]!, ends[index]!, false);
      if (place && slot === SLOT.duration_ms) place.unitMs = UNIT_MS[type as keyof typeof UNIT_MS] ?? UNIT_MS.ms;
    }
  }

  private takeKey(
    meaning: KeyMeaning,
    rank: number,
    bytes: Uint8Array,
    start: number,
    end: number,
    quoted: boolean,
  ): void {
    if (meaning.form === "traceparent") this.takeTraceparent(bytes, start, end, rank + meaning.rank);
    else if (meaning.form === "google") {
      const id = end - TRACE_ID_BYTES;
      if (id - 8 > start && hasText("/traces/", bytes, id - 8, end))
        this.offer(meaning.slot, rank + meaning.rank, bytes, id, end, false);
    } else if (meaning.slot !== SLOT.service || !isDigit(bytes[start]!)) {
      // Heroku's router writes `service=30ms`.
      const place = this.offer(meaning.slot, rank + meaning.rank, bytes, start, end, quoted);
      if (!place) return;
      place.meaning = meaning;
      place.unitMs = meaning.unitMs;
    }
  }

  private takeTraceparent(bytes: Uint8Array, start: number, end: number, rank: number): void {
    if (!isTraceparentAt(bytes, start, end)) return;
    this.offer(SLOT.trace_id, rank, bytes, start + 3, start + 35, false);
    this.offer(SLOT.span_id, rank, bytes, start + 36, start + 52, false);
  }

  private takePairs(bytes: Uint8Array, start: number, end: number, messageStart: number): void {
    const { pairs } = this;
    for (pairs.open(bytes, start, end); pairs.next(); ) {
      const { kind, valueStart, valueEnd } = pairs;
      if (kind === "json") this.takeJson(bytes, valueStart, valueEnd, OWN_MASK);
      else if (kind === "traceparent") this.takeTraceparent(bytes, valueStart, valueEnd, RANK.mention);
      else {
        const meaning = FIELD_KEYS.find(bytes, pairs.keyStart, pairs.keyEnd);
        if (!meaning) continue;
        const isOwn = this.isStructured && valueStart > messageStart;
        const allowed = kind === "label" ? ID_MASK : isOwn ? -1 : ~OWN_MASK;
        // `app=cart` in a sentence is more often a label of something else.
        if ((allowed & (1 << meaning.slot)) === 0 || (!isOwn && meaning.slot === SLOT.service && meaning.rank > 0))
          continue;
        if (meaning.slot === SLOT.msg && meaning.rank > 1) continue;
        this.takeKey(meaning, kind === "label" ? RANK.mention : RANK.key, bytes, valueStart, valueEnd, pairs.quoted);
      }
    }
  }

  private takeJson(bytes: Uint8Array, start: number, end: number, barred: number): void {
    const { fields, states, envelopes } = this;
    states[0] = ROOT;
    for (fields.open(bytes, start, end); fields.next(); ) {
      const { depth, keyStart, keyEnd, valueStart } = fields;
      const state = FIELD_KEYS.follow(bytes, keyStart, keyEnd, states[depth]);
      const isInEnvelope = depth > 0 && envelopes[depth] === 1;
      if (fields.isMap) {
        const isEnvelope = (depth === 0 || isInEnvelope) && ENVELOPES.find(bytes, keyStart, keyEnd) === true;
        if ((state === 0 && !isEnvelope) || depth === MAX_JSON_DEPTH) continue;
        states[depth + 1] = state;
        envelopes[depth + 1] = Number(isEnvelope);
        fields.enter();
        continue;
      }
      const byPath = FIELD_KEYS.meaningOf(state);
      const meaning = byPath ?? (isInEnvelope ? FIELD_KEYS.find(bytes, keyStart, keyEnd) : undefined);
      if (!meaning || barred & (1 << meaning.slot)) continue;
      const rank = byPath ? RANK.key : RANK.nested;
      if (this.noted) this.noted.push({ meaning, rank, scalar: valueStart - Number(fields.quoted) });
      else this.takeValue(meaning, rank, bytes, valueStart, fields.valueEnd(), fields.quoted);
    }
  }

  private takeKnown(bytes: Uint8Array, { keys, bounds, at }: KnownKeys): void {
    for (let index = 0; index < keys.length; index++) {
      const { meaning, rank, scalar } = keys[index]!;
      const start = bounds[at + 2 * scalar]!;
      const quotes = Number(bytes[start] === QUOTE);
      this.takeValue(meaning, rank, bytes, start + quotes, bounds[at + 2 * scalar + 1]! - quotes, quotes === 1);
    }
  }

  private takeValue(
    meaning: KeyMeaning,
    rank: number,
    bytes: Uint8Array,
    start: number,
    end: number,
    quoted: boolean,
  ): void {
    const isTaken =
      quoted || (meaning.slot !== SLOT.msg && bytes[start] !== OPEN_BRACKET && !hasText("null", bytes, start, end));
    if (isTaken) this.takeKey(meaning, rank, bytes, start, end, quoted);
  }

  private takeHeldLine(): void {
    const message = this.places[SLOT.msg]!;
    const isLine = message.meaning?.holds === "line" || message.bytes[message.start] === OPEN_BRACE;
    if (this.depth === MAX_HELD_LINES || (!isLine && this.wanted === 1 << SLOT.msg)) return;
    if (!isLine && !this.scanner.hasOwn && isBareSentence(message)) return;
    const escaped = message.hasEscapes ? encodeText(message.text) : undefined;
    const bytes = escaped ?? message.bytes;
    let end = escaped ? escaped.length : message.end;
    const start = escaped ? 0 : message.start;
    while (end > start && bytes[end - 1] === LF) end--;
    this.inner ??= new FieldReader(this.layouts, this.depth + 1);
    this.held = this.inner;
    this.inner.read(bytes, start, end, this.wanted);
    for (let slot = 0; slot < this.places.length; slot++) {
      const found = this.inner.places[slot]!;
      if (!found.isFound || (slot === SLOT.msg && !isLine)) continue;
      const rank = slot === SLOT.msg ? RANK.header : RANK.held;
      const place = this.offer(slot, rank, found.bytes, found.start, found.end, found.quoted);
      if (place) place.unitMs = found.unitMs;
    }
  }

  /** A call site, `shop/main.go:31`, stands in for a logger's name, and gives the line. */
  private splitCaller(): void {
    const { bytes, start, end, quoted } = this.places[SLOT.caller]!;
    let digits = end;
    while (digits > start && isDigit(bytes[digits - 1]!)) digits--;
    const hasLine = digits < end && digits > start && bytes[digits - 1] === COLON;
    this.offer(SLOT.logger, RANK.mention, bytes, start, hasLine ? digits - 1 : end, quoted);
    if (hasLine) this.offer(SLOT.lineno, RANK.mention, bytes, digits, end, false);
  }

  /** Splits a request. Keys such as `url` and `size` are those of an access line only beside a method. */
  private settleAccess(): void {
    const { places } = this;
    const request = places[SLOT.request]!;
    if (request.isFound) {
      const { bytes, start, end, rank, quoted } = request;
      const space = findByte(SPACE, bytes, start, end);
      if (isMethod(bytes, start, space)) {
        this.offer(SLOT.method, rank, bytes, start, space, false);
        this.offer(SLOT.path, rank, bytes, space + 1, findByte(SPACE, bytes, space + 1, end), quoted);
      }
    }
    const method = places[SLOT.method]!;
    if (method.isFound && isMethod(method.bytes, method.start, method.end)) return;
    for (let slot = 0; slot < places.length; slot++) {
      const place = places[slot]!;
      if (ACCESS_MASK & (1 << slot) && place.rank !== RANK.header && place.rank !== RANK.held) place.rank = RANK.none;
    }
  }
}

/** Whether a digit is followed by what may be a unit of time. Most messages are spared decoding by this. */
function hasTimeUnit({ bytes, start, end }: Place): boolean {
  for (let at = start + 1; at < end; at++) {
    if (UNIT_STARTS[bytes[at]!] === 1 && isDigit(bytes[bytes[at - 1] === SPACE && at > start + 1 ? at - 2 : at - 1]!))
      return true;
  }
  return false;
}

function isMethod(bytes: Uint8Array, start: number, end: number): boolean {
  return start < end && isUpper(bytes[end - 1]!) && METHODS.find(bytes, start, end) === true;
}

/** Outside a trace, loggers write zeros. */
function isNoId(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] !== ZERO) return false;
  return true;
}
