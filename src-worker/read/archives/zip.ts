import { Inflate } from "fflate";
import { decodeText } from "../../model/entries.ts";
import { UserError } from "../../model/errors.ts";
import { hasText } from "../ascii.ts";
import { ByteReader, checkIntact, littleEndian, type Members, type Pieces } from "./byte-reader.ts";
import { Crc } from "./checksums.ts";
import { DECOMPRESSORS, inflate } from "./compressions.ts";

const MEMBER_MARK = "PK\x03\x04";
const TRAILER_MARK = "PK\x07\x08";
/** The directory, and the two forms of the archive's end. */
const END_MARKS = ["PK\x01\x02", "PK\x05\x06", "PK\x06\x06"];
const IS_ENCRYPTED = 1;
const HAS_TRAILER = 8;
const ZIP64_FIELD = 1;
const TIMES_FIELD = 0x5455;

const METHODS: Readonly<Record<number, (input: ByteReader) => Pieces>> = {
  0: (input) => input.pieces(),
  8: function* (input) {
    yield* inflate(input, new Inflate());
  },
  12: DECOMPRESSORS.bzip2,
  93: DECOMPRESSORS.zstd,
  95: DECOMPRESSORS.xz,
};

/** What the zip files of Office and OpenDocument start with. */
const DOCUMENT_PART = /^(?:\[Content_Types\]\.xml|mimetype|_rels\/\.rels|docProps\/\w+\.xml|xl\/.*\.(?:xml|rels))$/;

const startsWith = (bytes: Uint8Array, mark: string, at = 0): boolean => hasText(mark, bytes, at, bytes.length);

function extraField(fields: Uint8Array, id: number): Uint8Array | undefined {
  for (let at = 0; at < fields.length; at += 4 + littleEndian(fields, at + 2, 2)) {
    if (littleEndian(fields, at, 2) === id) return fields.subarray(at + 4, at + 4 + littleEndian(fields, at + 2, 2));
  }
  return undefined;
}

/** The header's own date has no zone, and is only good for telling the year. */
function modifiedMsOf(header: Uint8Array, fields: Uint8Array): number | undefined {
  const times = extraField(fields, TIMES_FIELD);
  if (times && times[0]! & 1) return littleEndian(times, 1, 4) * 1000;
  const [time, date] = [littleEndian(header, 10, 2), littleEndian(header, 12, 2)];
  if (date >> 9 === 0) return undefined;
  return Date.UTC(1980 + (date >> 9), ((date >> 5) & 15) - 1, date & 31, time >> 11, (time >> 5) & 63);
}

/** A writer that cannot seek states a member's size after it. That size tells the trailer from data that looks like one. */
function* upToTrailer(input: ByteReader, checksum: Uint8Array): Pieces {
  for (let length = 0; ; ) {
    const bytes = yield* input.peek(12);
    const last = bytes.length - 12;
    if (last < 0) input.failAsCutShort();
    const isTrailer = (at: number): boolean =>
      startsWith(bytes, TRAILER_MARK, at) && littleEndian(bytes, at + 8, 4) === (length + at) % 2 ** 32;
    let at = bytes.indexOf(TRAILER_MARK.charCodeAt(0));
    while (at >= 0 && at <= last && !isTrailer(at)) at = bytes.indexOf(TRAILER_MARK.charCodeAt(0), at + 1);
    const isFound = at >= 0 && at <= last;
    yield input.advance(isFound ? at : last + 1);
    if (isFound) break;
    length += last + 1;
  }
  checksum.set((yield* input.take(16)).subarray(4, 8));
  // Its sizes take four bytes each or eight, and not every writer announces which.
  const next = yield* input.peek(4);
  if (![MEMBER_MARK, ...END_MARKS].some((mark) => startsWith(next, mark))) yield* input.skip(8);
}

function* verified(pieces: Pieces, checksum: Uint8Array): Pieces {
  const crc = Crc.of32();
  for (const piece of pieces) {
    if (piece) crc.add(piece);
    yield piece;
  }
  checkIntact(crc.matches(checksum));
}

/** The files of a zip archive, by the header before each, since its directory comes last and the bytes are streamed. */
export function* zipMembers(input: ByteReader): Members {
  for (let isFirst = true; startsWith(yield* input.peek(4), MEMBER_MARK); isFirst = false) {
    const header = yield* input.take(30);
    const name = decodeText(yield* input.take(littleEndian(header, 26, 2)));
    if (isFirst && DOCUMENT_PART.test(name))
      throw new UserError("it is a workbook or a document, not a text log. Save the sheet as CSV");
    const fields = yield* input.take(littleEndian(header, 28, 2));
    const flags = littleEndian(header, 6, 2);
    const method = littleEndian(header, 8, 2);
    const checksum = header.slice(14, 18);
    const longSizes = littleEndian(header, 18, 4) === 0xffffffff ? extraField(fields, ZIP64_FIELD) : undefined;
    const size = longSizes ? littleEndian(longSizes, longSizes.length >= 16 ? 8 : 0, 8) : littleEndian(header, 18, 4);
    const body = new ByteReader(flags & HAS_TRAILER ? upToTrailer(input, checksum) : input.pieces(size));
    // Windows' own tools have written backslashes.
    const path = name.replaceAll("\\", "/");
    if (!path.endsWith("/")) {
      const unpacked = METHODS[method]?.(body);
      const content = unpacked
        ? verified(unpacked, checksum)
        : `is packed by zip's method ${method}, which is not read`;
      yield {
        path,
        modifiedMs: modifiedMsOf(header, fields),
        content: flags & IS_ENCRYPTED ? "is encrypted" : content,
      };
    }
    yield* body.skip();
  }
  const next = yield* input.take(4);
  checkIntact(END_MARKS.some((mark) => startsWith(next, mark)));
  yield* input.skip();
}
