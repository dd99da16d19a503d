import type { LogDecoder } from "../containers/container.ts";
import { lineSplitter } from "../containers/line-splitter.ts";
import { type LineWriter, LONGEST_LINE_BYTES, type PiecedLine } from "../containers/line-writer.ts";
import { StampReader } from "../containers/stamp.ts";
import { NEWLINE } from "../lines/bytes.ts";
import { UpstreamError } from "../lines/line-kind.ts";

/** Docker stores a longer line in pieces of this size, and sends a time ahead of each. */
export const PIECE_BYTES = 16_384;
const HEADER_BYTES = 8;
const [STDERR, ENGINE_ERROR] = [2, 3];
const CARRIAGE_RETURN = 0x0d;
const [STDOUT_TAG, STDERR_TAG] = [Buffer.from("stdout F "), Buffer.from("stderr F ")];
/** The engine's own form of a time, with its space. */
const ENGINE_TIME = /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{9}Z /g;
const ENGINE_TIME_BYTES = 31;

interface Framing {
  /** A shorter piece with no line end is the last that a run wrote. It must not join the next run's first. */
  smallestPieceBytes: number;
  /** Whether lines end in a carriage return too. */
  terminal: boolean;
}

/** Where the frame at `at` ends, or its header while that is incomplete. */
function frameEnd(bytes: Buffer, at: number): number {
  const length = at + HEADER_BYTES <= bytes.length ? bytes.readUInt32BE(at + 4) : 0;
  if (length > LONGEST_LINE_BYTES) throw new UpstreamError("Docker sent a broken frame", undefined, 200);
  return at + HEADER_BYTES + length;
}

/** Frames of a stream's number, a length, and one line or piece of one. */
export function framedDecoder(
  writer: LineWriter,
  { smallestPieceBytes, terminal }: Framing = { smallestPieceBytes: PIECE_BYTES, terminal: false },
): LogDecoder {
  const stamp = new StampReader();
  const open = new Map<Buffer, PiecedLine & { size: number }>();
  let rest: Buffer = Buffer.alloc(0);

  function frame(kind: number | undefined, bytes: Buffer, start: number, end: number): void {
    if (kind === ENGINE_ERROR) {
      throw new UpstreamError(`Docker says: ${bytes.toString("utf8", start, end).trim()}`, undefined, 500);
    }
    const textStart = stamp.read(bytes, start, end);
    if (textStart < 0) throw new UpstreamError("Docker sent a line without a time", undefined, 200);
    const tag = kind === STDERR ? STDERR_TAG : STDOUT_TAG;
    const ended = bytes[end - 1] === NEWLINE;
    const textEnd = ended ? end - (terminal && bytes[end - 2] === CARRIAGE_RETURN ? 2 : 1) : end;
    const complete = ended || end - textStart < smallestPieceBytes;
    let line = open.size === 0 ? undefined : open.get(tag);
    if (!line && complete) {
      writer.write(stamp, bytes, start, textStart, textEnd, tag);
      return;
    }
    line ??= { pieces: [], firstSeconds: stamp.seconds, stamp, size: 0 };
    line.stamp = { seconds: stamp.seconds, nanos: stamp.nanos };
    if (line.size < LONGEST_LINE_BYTES) {
      const piece = Buffer.from(bytes.subarray(start, textEnd));
      line.pieces.push({ time: piece.subarray(0, textStart - start), text: piece.subarray(textStart - start) });
      line.size += piece.length;
    }
    open.set(tag, line);
    if (!complete) return;
    open.delete(tag);
    writer.writePieces(line, tag, true);
  }

  /** Gives a copy of what follows the last whole frame. */
  function frames(bytes: Buffer): Buffer {
    let at = 0;
    for (let end = frameEnd(bytes, at); end <= bytes.length; end = frameEnd(bytes, at)) {
      frame(bytes[at], bytes, at + HEADER_BYTES, end);
      at = end;
    }
    return Buffer.from(bytes.subarray(at));
  }

  return {
    push(bytes) {
      let at = 0;
      // Only as much as completes the frame is joined to it, which spares copying the rest.
      while (rest.length > 0 && at < bytes.length) {
        const missing = bytes.subarray(at, at + frameEnd(rest, 0) - rest.length);
        rest = frames(Buffer.concat([rest, missing]));
        at += missing.length;
      }
      if (at < bytes.length) rest = frames(bytes.subarray(at));
      for (const line of open.values()) writer.hold(line.firstSeconds);
    },
    flush() {
      for (const [tag, line] of open) writer.writePieces(line, tag, false);
      open.clear();
    },
  };
}

/** Takes out the times that the engine put between the pieces of a long line. */
function withoutPieceTimes(line: Buffer, textStart: number): Buffer {
  const text = line.toString("latin1");
  const pieces: Buffer[] = [];
  let start = 0;
  // A piece may have grown: the engine replaces each byte of a character that the split broke with three.
  ENGINE_TIME.lastIndex = textStart + PIECE_BYTES;
  for (let time = ENGINE_TIME.exec(text); time; time = ENGINE_TIME.exec(text)) {
    pieces.push(line.subarray(start, time.index));
    start = ENGINE_TIME.lastIndex;
    ENGINE_TIME.lastIndex += PIECE_BYTES;
  }
  return Buffer.concat([...pieces, line.subarray(start)]);
}

/**
 * Docker's log of a container with a terminal: bare lines, all of stdout. If it has `rerun`, a run may have left its last
 * line open, and then the next run's first time stands in the middle of that line.
 */
export function terminalDecoder(writer: LineWriter, rerun: boolean): LogDecoder {
  const stamp = new StampReader();
  const inner = new StampReader();

  /** A time that a program printed is earlier than its line's, or in the future. The next run's is neither. */
  function nextRunIn(line: Buffer, textStart: number): number {
    for (let zone = line.indexOf("Z ", textStart); zone >= 0; zone = line.indexOf("Z ", zone + 2)) {
      const start = zone + 2 - ENGINE_TIME_BYTES;
      if (start <= textStart || inner.read(line, start, line.length) !== zone + 2) continue;
      if ((inner.seconds - stamp.seconds || inner.nanos - stamp.nanos) > 0 && inner.seconds <= Date.now() / 1000)
        return start;
    }
    return line.length;
  }

  function onLine(bytes: Buffer, start: number, end: number): void {
    const textStart = stamp.read(bytes, start, end) - start;
    if (textStart < 0)
      throw new UpstreamError(`Docker says: ${bytes.toString("utf8", start, end).slice(0, 200)}`, undefined, 500);
    let line = bytes.subarray(start, end);
    if (line.length >= textStart + PIECE_BYTES + ENGINE_TIME_BYTES) line = withoutPieceTimes(line, textStart);
    const length = rerun ? nextRunIn(line, textStart) : line.length;
    writer.write(stamp, line, 0, textStart, line[length - 1] === CARRIAGE_RETURN ? length - 1 : length, STDOUT_TAG);
    if (length < line.length) onLine(line, length, line.length);
  }

  return lineSplitter(onLine);
}
