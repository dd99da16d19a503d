import { copyOfBatch, type EntryBatch } from "../../model/entries.ts";
import type { StreamInfo } from "../../model/feed.ts";
import { type LevelColumn, unknownLevels } from "../../model/levels.ts";
import type { Source } from "../../model/source/source.ts";
import type { Clock } from "../../model/time.ts";
import { readPiece } from "../../read/reader.ts";
import type { Piece } from "../../read/shortcuts/parter.ts";
import { createClassifier } from "../../severity/classifier.ts";
import type { Stream } from "../../store/stream.ts";
import type { Digest, SharedQuestion } from "../narrowing.ts";

/** All that a thread needs to read a piece. The result depends on nothing else, so any thread may do it. */
export interface PieceJob {
  piece: Piece;
  info: StreamInfo;
  stream: Stream;
  source: Source;
  clock: Clock;
  skipsLevels: boolean;
  /** Only what this needs of the entries is wanted back. */
  question: SharedQuestion | undefined;
}

export interface PieceResult {
  /** The piece's own, which now holds the entries' text. */
  buffer: ArrayBuffer;
  batches: [EntryBatch, LevelColumn][];
  remarks: string[];
  digest?: Digest;
}

/** Gives a piece's entries their times and levels. */
export function entriesOfPiece({ piece, info, stream, source, clock, skipsLevels }: PieceJob): PieceResult {
  const { bytes } = piece;
  const result: PieceResult = { buffer: bytes.buffer, batches: [], remarks: [] };
  const classifier = skipsLevels ? undefined : createClassifier(source.severity_rules, stream.layouts);
  let written = 0;
  const remark = (message: string): void => void result.remarks.push(message);
  readPiece(piece, info, { source, clock, remark }, (batch, readBytes) => {
    const { names, codes } = classifier?.classify(batch) ?? unknownLevels(batch.length);
    if (readBytes === 0) return;
    // Fresh memory costs more than reading, so the text goes where its lines were, unless repairs have lengthened it.
    const end = written + batch.bytes.length;
    const text = end <= readBytes ? bytes.subarray(written, end) : new Uint8Array(batch.bytes.length);
    if (end <= readBytes) written = end;
    result.batches.push([copyOfBatch(batch, text), { names, codes: codes.slice() }]);
  });
  return result;
}
