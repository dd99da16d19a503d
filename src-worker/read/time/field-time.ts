import { decodeText, encodeText } from "../../model/entries.ts";
import { isLetter, OPEN_BRACKET, SPACE } from "../ascii.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { ENVELOPE_KEYS, FieldWalker } from "../field-walker.ts";
import { WordTable } from "../word-table.ts";
import type { Stamp } from "./stamp.ts";

type KeyRole = "time" | "seconds" | "nanos" | "envelope" | "fallback";

export const TIME_KEYS = new WordTable<KeyRole>([
  [ENVELOPE_KEYS, "envelope"],
  [
    "time timestamp ts t date datetime dateandtime asctime eventtime logtime logdate instant realtimetimestamp " +
      "timemillis timeunixnano timeiso8601 timelocal timegenerated timecreated",
    "time",
  ],
  ["seconds epochsecond timestampseconds secssinceepoch", "seconds"],
  ["nanos nanoofsecond timestampnanos nanossinceepoch", "nanos"],
  [
    "created createdat createdon start starttime startutc startedat loggedat occurredat receivedat when dt epoch " +
      "unixtime msec requesttime utc utctime localtime",
    "fallback",
  ],
]);
const FALLBACK_KEY = /^@?(?:time(?!out)|date|ts[_.-])|timestamp/i;
const MAX_DEPTH = 3;
const SPREADSHEET_DAY = /^[3-6]\d{4}(?:[.,]\d+)?$/;
const SPREADSHEET_EPOCH_MS = Date.UTC(1899, 11, 30);

function isTimeKey(key: string): boolean {
  const bytes = encodeText(key);
  const role = TIME_KEYS.find(bytes, 0, bytes.length);
  return role === "time" || role === "fallback" || FALLBACK_KEY.test(key);
}

/** Finds the time among the fields of a JSON object or of `key=value` pairs, and leaves it in `stamp`. */
export class FieldTime {
  private readonly fields = new FieldWalker();
  /** The values that are only a part of a time, such as those of a `Date` and a `Time` column. */
  private readonly parts: [start: number, end: number][] = [];
  private sawEnvelope = false;
  private readonly joined = new ByteBuffer();

  /** In a table, any column may hold the time, and a spreadsheet may have turned it into a count of days. */
  constructor(
    private readonly stamp: Stamp,
    private readonly isTable: boolean,
  ) {}

  find(bytes: Uint8Array, start: number, end: number): boolean {
    this.sawEnvelope = false;
    return (
      this.underTimeKey(bytes, start, end, false) ||
      (this.sawEnvelope && this.underTimeKey(bytes, start, end, true)) ||
      this.fromTwoParts(bytes) ||
      this.underOtherKey(bytes, start, end) ||
      this.fromOnePart(bytes)
    );
  }

  /** Reads a date and a clock that stand apart as one timestamp. */
  readJoined(bytes: Uint8Array, date: readonly [number, number], clock: readonly [number, number]): boolean {
    const { joined, stamp } = this;
    joined.length = 0;
    joined.append(bytes, ...date);
    joined.appendByte(SPACE);
    joined.append(bytes, ...clock);
    return stamp.read(joined.bytes, 0, joined.length) && stamp.hasClock && stamp.form !== "clock";
  }

  private readValue(bytes: Uint8Array, end: number): boolean {
    const { stamp } = this;
    const { valueStart } = this.fields;
    if (!stamp.read(bytes, bytes[valueStart] === OPEN_BRACKET ? valueStart + 1 : valueStart, end)) return false;
    return stamp.form === "epoch" ? !isLetter(bytes[stamp.end]!) : stamp.hasClock && stamp.form !== "clock";
  }

  /** An envelope holds what the program logged, so its time counts only where the entry has none of its own. */
  private underTimeKey(bytes: Uint8Array, start: number, end: number, entersEnvelopes: boolean): boolean {
    const { fields } = this;
    if (this.parts.length > 0) this.parts.length = 0;
    for (fields.open(bytes, start, end); fields.next(); ) {
      const role = TIME_KEYS.find(bytes, fields.keyStart, fields.keyEnd);
      if (role === undefined) continue;
      if (fields.isMap) {
        this.sawEnvelope ||= role === "envelope";
        if ((role === "time" || (role === "envelope" && entersEnvelopes)) && fields.depth < MAX_DEPTH) fields.enter();
      } else if (role === "time") {
        if (this.readValue(bytes, end)) return true;
        if (this.parts.length < 2) this.parts.push([fields.valueStart, fields.valueEnd()]);
      } else if (role === "seconds" && this.readValue(bytes, end)) {
        if (fields.next() && TIME_KEYS.find(bytes, fields.keyStart, fields.keyEnd) === "nanos") {
          const nanos = Number(decodeText(bytes, fields.valueStart, fields.valueEnd()));
          if (Number.isInteger(nanos) && nanos >= 0 && nanos < 1e9) this.stamp.nanos = nanos;
        }
        return true;
      }
    }
    return false;
  }

  /** A number counts only under a key that suggests a time, since it might be an id. */
  private underOtherKey(bytes: Uint8Array, start: number, end: number): boolean {
    const { fields } = this;
    fields.open(bytes, start, end);
    for (let isFirst = true; fields.next(); isFirst = false) {
      if (!this.readValue(bytes, end)) continue;
      const isWhole = this.stamp.form !== "epoch" && this.stamp.end >= fields.valueEnd();
      if ((isWhole && (isFirst || this.isTable)) || isTimeKey(decodeText(bytes, fields.keyStart, fields.keyEnd)))
        return true;
    }
    return false;
  }

  private fromTwoParts(bytes: Uint8Array): boolean {
    const [first, second] = this.parts;
    if (!first || !second) return false;
    return this.readJoined(bytes, first, second) || this.readJoined(bytes, second, first);
  }

  private fromOnePart(bytes: Uint8Array): boolean {
    return this.parts.some(([start, end]) => {
      if (this.stamp.read(bytes, start, end)) return this.stamp.end === end;
      const text = this.isTable ? decodeText(bytes, start, end) : "";
      if (!SPREADSHEET_DAY.test(text)) return false;
      const wallMs = SPREADSHEET_EPOCH_MS + Math.round(Number(text.replace(",", ".")) * 86_400_000);
      const written = encodeText(new Date(wallMs).toISOString().slice(0, -1));
      return this.stamp.read(written, 0, written.length);
    });
  }
}
