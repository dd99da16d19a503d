import { type BatchSink, decodeText, type EntryBatch, encodeText } from "../model/entries.ts";
import { UserError } from "../model/errors.ts";
import { parseJson, stringifyJson } from "../model/json.ts";
import type { EntryExtras } from "../model/row.ts";
import type { ValueMap } from "../model/value.ts";
import { ByteBuffer } from "./byte-buffer.ts";
import type { ByteStage } from "./stage.ts";

/*
 * The `entries` framing is a run of frames, little-endian:
 *   u32 version, u32 entries, u32 text bytes, u32 detail bytes
 *   for each entry: f64 milliseconds, u32 nanoseconds, u32 line, u32 text length
 *   the texts, each followed by a line feed
 *   the details, as JSON: {columns?, extras?}
 */
const VERSION = 1;
const HEADER_BYTES = 16;
const ENTRY_BYTES = 20;

/** Maps that came from a log travel as JSON text of their own, which keeps their digits and their depth. */
const MAP_KEYS = ["columns", "attributes", "resource"] as const;
type StoredExtras = Omit<EntryExtras, (typeof MAP_KEYS)[number]> & Partial<Record<(typeof MAP_KEYS)[number], string>>;

interface Details {
  columns?: string;
  extras?: (StoredExtras | null)[];
}

function convertMaps<From, To>(extras: object, convert: (map: From) => To): object {
  const converted: Record<string, unknown> = { ...extras };
  for (const key of MAP_KEYS) if (converted[key] !== undefined) converted[key] = convert(converted[key] as From);
  return converted;
}

function encodeDetails({ columns, extras, length }: EntryBatch): Uint8Array {
  if (!columns && !extras) return new Uint8Array(0);
  const details: Details = {
    columns: columns && stringifyJson(columns),
    extras: extras?.slice(0, length).map((each) => (each ? convertMaps(each, stringifyJson) : null)),
  };
  return encodeText(JSON.stringify(details));
}

export function encodeEntries(batch: EntryBatch): Uint8Array<ArrayBuffer> {
  const { length, starts, ends } = batch;
  const details = encodeDetails(batch);
  let textBytes = 0;
  for (let index = 0; index < length; index++) textBytes += ends[index]! - starts[index]! + 1;
  let textAt = HEADER_BYTES + length * ENTRY_BYTES;
  const frame = new Uint8Array(textAt + textBytes + details.length);
  const view = new DataView(frame.buffer);
  for (const [index, field] of [VERSION, length, textBytes, details.length].entries()) {
    view.setUint32(index * 4, field, true);
  }
  for (let index = 0, at = HEADER_BYTES; index < length; index++, at += ENTRY_BYTES) {
    const text = batch.bytes.subarray(starts[index], ends[index]);
    view.setFloat64(at, batch.timeMs[index]!, true);
    view.setUint32(at + 8, batch.subMsNanos[index]!, true);
    view.setUint32(at + 12, batch.lines[index]!, true);
    view.setUint32(at + 16, text.length, true);
    frame.set(text, textAt);
    textAt += text.length;
    frame[textAt++] = 0x0a;
  }
  frame.set(details, textAt);
  return frame;
}

const damaged = (): UserError => new UserError("The stored entries are damaged or cut short");

function decodeDetails(bytes: Uint8Array): Pick<EntryBatch, "columns" | "extras"> {
  if (bytes.length === 0) return {};
  try {
    const { columns, extras } = JSON.parse(decodeText(bytes)) as Details;
    return {
      columns: columns === undefined ? undefined : (parseJson(columns) as ValueMap),
      extras: extras?.map((each) => (each ? convertMaps(each, parseJson) : undefined)),
    };
  } catch {
    throw damaged();
  }
}

function decodeFrame(frame: Uint8Array, length: number, textBytes: number): EntryBatch {
  const view = new DataView(frame.buffer, frame.byteOffset);
  const textStart = HEADER_BYTES + length * ENTRY_BYTES;
  const batch: EntryBatch = {
    length,
    bytes: frame.subarray(textStart, textStart + textBytes),
    starts: new Uint32Array(length),
    ends: new Uint32Array(length),
    timeMs: new Float64Array(length),
    subMsNanos: new Uint32Array(length),
    lines: new Uint32Array(length),
    ...decodeDetails(frame.subarray(textStart + textBytes)),
  };
  let textAt = 0;
  for (let index = 0, at = HEADER_BYTES; index < length; index++, at += ENTRY_BYTES) {
    batch.timeMs[index] = view.getFloat64(at, true);
    batch.subMsNanos[index] = view.getUint32(at + 8, true);
    batch.lines[index] = view.getUint32(at + 12, true);
    batch.starts[index] = textAt;
    textAt += view.getUint32(at + 16, true);
    batch.ends[index] = textAt++;
  }
  if (textAt !== textBytes) throw damaged();
  return batch;
}

export function entryDecoder(sink: BatchSink): ByteStage {
  const held = new ByteBuffer();
  return {
    push(bytes: Uint8Array): void {
      held.append(bytes);
      const view = new DataView(held.bytes.buffer);
      let at = 0;
      while (held.length - at >= HEADER_BYTES) {
        const field = (index: number): number => view.getUint32(at + index * 4, true);
        if (field(0) !== VERSION) {
          throw new UserError(`These entries are in format ${field(0)}, and this release reads format ${VERSION} only`);
        }
        const end = at + HEADER_BYTES + field(1) * ENTRY_BYTES + field(2) + field(3);
        if (end > held.length) break;
        if (field(1) > 0) sink(decodeFrame(held.bytes.subarray(at, end), field(1), field(2)));
        at = end;
      }
      held.drop(at);
    },
    flush: (): void => held.trim(),
    end(): void {
      if (held.length > 0) throw damaged();
    },
  };
}
