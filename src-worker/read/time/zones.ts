import { decodeText } from "../../model/entries.ts";
import { isTimeZone, UNIT_MS, wallToEpochMs } from "../../model/time.ts";
import { byteSet, LETTERS, SLASH, skipLetters, skipSet } from "../ascii.ts";
import { WordTable } from "../word-table.ts";

/** Hours east of UTC. Where a name stands for several zones, the most common in logs comes first. */
export const ZONE_HOURS = new WordTable<readonly number[]>([
  ["utc gmt ut wet", [0]],
  ["cet met mez west wat", [1]],
  ["bst", [1, 6]],
  ["cest mest mesz eet sast", [2]],
  ["eest msk eat idt trt", [3]],
  ["pkt", [5]],
  ["ist", [5.5, 2, 1]],
  ["ict wib", [7]],
  ["hkt sgt awst pht myt wita", [8]],
  ["jst kst", [9]],
  ["acst", [9.5]],
  ["aest", [10]],
  ["acdt", [10.5]],
  ["aedt", [11]],
  ["nzst", [12]],
  ["nzdt", [13]],
  ["ndt", [-2.5]],
  ["adt brt", [-3]],
  ["nst", [-3.5]],
  ["ast", [-4, 3]],
  ["edt", [-4]],
  ["est", [-5]],
  ["cdt", [-5, -4]],
  ["cst", [-6, 8, -5]],
  ["mdt", [-6]],
  ["mst pdt", [-7]],
  ["pst", [-8, 8]],
  ["akdt", [-8]],
  ["akst", [-9]],
  ["hst", [-10]],
]);

const REGIONS = new WordTable([["africa america asia atlantic australia etc europe indian pacific", true]]);
const NAME_BYTES = byteSet(`${LETTERS}_/-`);
/** Clocks change only on a quarter of an hour. */
const STEP_MS = 15 * UNIT_MS.m;
const MAX_CACHED = 4096;

/** Asking the platform for a zone's offset takes microseconds, so each answer is kept. */
export class Zone {
  private readonly offsets = new Map<number, number>();
  private lastStep = Number.NaN;
  private lastOffsetMs = 0;

  constructor(readonly name: string) {}

  /** How far ahead of UTC the zone's clocks are when they show `wallMs`. */
  offsetMs(wallMs: number): number {
    const step = Math.floor(wallMs / STEP_MS);
    if (step === this.lastStep) return this.lastOffsetMs;
    if (this.offsets.size > MAX_CACHED) this.offsets.clear();
    const offsetMs = this.offsets.get(step) ?? step * STEP_MS - wallToEpochMs(step * STEP_MS, this.name);
    this.offsets.set(step, offsetMs);
    this.lastStep = step;
    this.lastOffsetMs = offsetMs;
    return offsetMs;
  }

  /** The offset when the clocks show `wallMs` for the second time, if they do. */
  repeatedOffsetMs(wallMs: number): number | undefined {
    const first = this.offsetMs(wallMs);
    const later = this.offsetMs(wallMs + UNIT_MS.h);
    return later < first && this.offsetMs(wallMs + first - later) === later ? later : undefined;
  }
}

const named = new Map<string, Zone | undefined>();

/** The zone whose IANA name, such as `Europe/Berlin`, starts at `start`. */
export function zoneNamedAt(bytes: Uint8Array, start: number, end: number): Zone | undefined {
  const regionEnd = skipLetters(bytes, start, end);
  if (bytes[regionEnd] !== SLASH || !REGIONS.find(bytes, start, regionEnd)) return undefined;
  const name = decodeText(bytes, start, skipSet(NAME_BYTES, bytes, start, end));
  if (named.size > MAX_CACHED) named.clear();
  if (!named.has(name)) named.set(name, isTimeZone(name) ? new Zone(name) : undefined);
  return named.get(name);
}
