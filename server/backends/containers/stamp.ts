import type { Stamp } from "./position.ts";

const [DOT, ZERO, SPACE] = [0x2e, 0x30, 0x20];
/** `2026-01-15T09:30:00` */
const WHOLE_SECONDS = 19;
const ZONE = /^(?:Z|[+-]\d\d:\d\d)$/;

/** Reads the RFC 3339 time that starts a line into itself. Most lines share their second with the line before. */
export class StampReader implements Stamp {
  seconds = 0;
  nanos = 0;
  private readonly lastSecond = Buffer.alloc(WHOLE_SECONDS);
  private lastSecondValue = Number.NaN;

  /** The offset of the text after the time and its space, or -1, leaving the last time in place, if there is none. */
  read(bytes: Buffer, start: number, end: number): number {
    if (end - start <= WHOLE_SECONDS) return -1;
    let same = 0;
    while (same < WHOLE_SECONDS && bytes[start + same] === this.lastSecond[same]) same++;
    let at = start + WHOLE_SECONDS;
    if (same < WHOLE_SECONDS) {
      bytes.copy(this.lastSecond, 0, start, at);
      const text = this.lastSecond.toString("latin1");
      this.lastSecondValue = /^\d{4}-\d\d-\d\dT/.test(text) ? Date.parse(`${text}Z`) / 1000 : Number.NaN;
    }
    if (Number.isNaN(this.lastSecondValue)) return -1;

    let nanos = 0;
    if (bytes[at] === DOT) {
      for (let scale = 1e8; ++at < end; scale /= 10) {
        const digit = (bytes[at] ?? 0) - ZERO;
        if (digit < 0 || digit > 9) break;
        if (scale >= 1) nanos += digit * scale;
      }
    }
    let offsetSeconds = 0;
    if (bytes[at] === 0x5a) {
      at++;
    } else {
      // A kubelet writes its node's zone.
      const zone = bytes.toString("latin1", at, Math.min(end, at + 6));
      if (!ZONE.test(zone)) return -1;
      offsetSeconds = -Date.parse(`1970-01-01T00:00:00${zone}`) / 1000;
      at += 6;
    }
    if (at < end && bytes[at] !== SPACE) return -1;
    this.seconds = this.lastSecondValue - offsetSeconds;
    this.nanos = nanos;
    return Math.min(end, at + 1);
  }
}
