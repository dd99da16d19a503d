import { countOf } from "../../model/count-of.ts";
import { UserError } from "../../model/errors.ts";
import { ENDED, type FeedEvent, MAX_BUNDLE_FILES, type StreamInfo, TOO_MANY_FILES } from "../../model/feed.ts";
import { isText } from "../input/encoding.ts";
import { SLICE_BYTES } from "../stage.ts";
import { ByteReader, type Member, type Pieces } from "./byte-reader.ts";
import { DECOMPRESSORS } from "./compressions.ts";
import { type Packing, packingOf, showsPacking } from "./packings.ts";
import { tarMembers } from "./tar.ts";
import { zipMembers } from "./zip.ts";

/** Under gzip, even a log that repeats one ordinary line stays below this ratio. */
const BOMB_RATIO = 400;
const BOMB_BYTES = 64 << 20;
/** A `.tar.gz` is two layers. */
const MAX_LAYERS = 8;
const MAX_PATH_LENGTH = 1000;
const NAMED_SKIPS = 5;

export interface UnpackOptions {
  /** The source's, which decides what counts as text. */
  encoding?: string;
  /** Members that a request says have ended are not sent again. */
  resume?: Record<string, string>;
}

/** Ends the reading of the whole file, however deep within it the limit was met. */
class LimitError extends UserError {}

type Events = Generator<FeedEvent | undefined, void>;

/** A member's name is only ever shown, so `..` does no harm, but a terminal would obey its control characters. */
function shownPath(path: string): string {
  return path
    .replace(/^(?:\.?\/)+/, "")
    .replace(/\p{Cc}/gu, "\ufffd")
    .slice(-MAX_PATH_LENGTH);
}

/** Turns one compressed or archived file into the events of what it holds, as its bytes come. */
export class Unpacker {
  /** The member that has been announced and has not ended. */
  openMember: string | undefined;
  private readonly events: Events;
  private waiting = new Uint8Array(0);
  private hasEnded = false;
  private isStarved = false;
  private isArchive = false;
  private storedBytes = 0;
  private members = 0;
  private unpackedBytes = 0;
  private textBytes = 0;
  /** How many members have had each path. */
  private readonly paths = new Map<string, number>();
  private readonly notText: string[] = [];

  constructor(
    private readonly file: StreamInfo,
    private readonly options: UnpackOptions,
  ) {
    this.events = this.readFile();
  }

  /** All that follows from these bytes, or from the file's end. Undefined is a moment to let other work run. */
  *push(bytes: Uint8Array | "end"): Events {
    if (bytes === "end") this.hasEnded = true;
    // A feed may reuse its buffer.
    else this.waiting = new Uint8Array(bytes);
    const skipped = this.notText.length;
    this.isStarved = false;
    for (let step = this.events.next(); !step.done && !this.isStarved; step = this.events.next()) yield step.value;
    if (this.notText.length > skipped) yield this.skipRemark();
  }

  /** In slices, so that the limit on expansion goes by what has been read and not by what has come. */
  private *stored(): Pieces {
    while (this.waiting.length > 0 || !this.hasEnded) {
      const bytes = this.waiting.subarray(0, SLICE_BYTES);
      this.waiting = this.waiting.subarray(SLICE_BYTES);
      this.isStarved = bytes.length === 0;
      this.storedBytes += bytes.length;
      yield this.isStarved ? undefined : bytes;
    }
  }

  private *readFile(): Events {
    const isWhole = yield* this.guarded(this.file, new ByteReader(this.stored()), 0, undefined);
    if (!isWhole || !this.isArchive || this.textBytes > 0 || this.options.resume) return;
    const isRemark = this.file.isFromFolder === true || this.members === 0;
    yield this.problem(this.file, `${this.file.label} is an archive that holds no text`, isRemark);
  }

  /** Reports a fault of the stream's own and gives false. One of the archive around it is for that to report. */
  private *guarded(
    stream: StreamInfo,
    input: ByteReader,
    layers: number,
    archive: ByteReader | undefined,
  ): Generator<FeedEvent | undefined, boolean> {
    const textBefore = this.textBytes;
    let packing: Packing | undefined;
    try {
      packing = packingOf(yield* input.peekUntil(showsPacking));
      yield* this.read(stream, input, layers);
      return true;
    } catch (error) {
      if (archive && (error instanceof LimitError || error === archive.failure)) throw error;
      const { label } = stream;
      const hasText = this.textBytes > textBefore;
      const kind = packing ? `a ${packing} file that is ` : "";
      const message =
        error instanceof UserError
          ? `${hasText ? "Stopped reading" : "Cannot read"} ${label}: ${error.message}`
          : `${label} is ${kind}damaged or cut short${hasText ? ". The lines before the fault were read" : ""}`;
      const isSkipped = error instanceof UserError && !hasText && (archive !== undefined || stream.isFromFolder);
      yield this.problem(stream, message, hasText ? !this.isArchive : isSkipped === true);
      return false;
    }
  }

  private *read(stream: StreamInfo, input: ByteReader, layers: number): Events {
    const packing = packingOf(yield* input.peekUntil(showsPacking));
    if (!packing) return yield* stream === this.file ? this.readText(input) : this.readMemberText(stream, input);
    if (layers === MAX_LAYERS) throw new LimitError(`it has more than ${MAX_LAYERS} layers of packing, the limit`);
    if (packing !== "tar" && packing !== "zip")
      return yield* this.read(stream, new ByteReader(this.metered(DECOMPRESSORS[packing](input))), layers + 1);
    this.isArchive = true;
    for (const member of packing === "tar" ? tarMembers(input) : zipMembers(input)) {
      if (!member) yield;
      else {
        const inner = this.streamOf(member, stream);
        const { content } = member;
        if (typeof content === "string")
          yield this.problem(inner, `${inner.label} ${content}, so it was skipped`, true);
        else if (this.options.resume?.[inner.key] !== ENDED)
          yield* this.guarded(
            inner,
            new ByteReader(packing === "zip" ? this.metered(content) : content),
            layers + 1,
            input,
          );
      }
    }
  }

  private streamOf({ path, modifiedMs }: Member, archive: StreamInfo): StreamInfo {
    if (++this.members > MAX_BUNDLE_FILES) throw new LimitError(TOO_MANY_FILES);
    const shown = `/${shownPath(path)}`;
    const count = (this.paths.get(archive.key + shown) ?? 0) + 1;
    this.paths.set(archive.key + shown, count);
    const suffix = count > 1 ? `${shown} (${count})` : shown;
    const label = archive.label + suffix;
    const columns = { ...archive.columns, file: label };
    const { rank } = archive;
    return {
      key: archive.key + suffix,
      label,
      framing: "file",
      columns,
      rank,
      modifiedMs: modifiedMs || archive.modifiedMs,
    };
  }

  /** The text of a file that is only compressed, which stays the stream that it was announced as. */
  private *readText(input: ByteReader): Events {
    if (this.file.isFromFolder && !isText(yield* input.peek(1), this.options.encoding))
      this.notText.push(this.file.label);
    else yield* this.send(this.file.key, input);
  }

  private *readMemberText(stream: StreamInfo, input: ByteReader): Events {
    const start = yield* input.peek(4);
    if (start.length === 0) return;
    // A log may start with a hole, and what follows it decides.
    if (start.subarray(0, 4).every((byte) => byte === 0)) yield* input.skipZeros();
    const head = yield* input.peek(SLICE_BYTES);
    if (head.length === 0 || !isText(head, this.options.encoding)) {
      this.notText.push(stream.label.slice(this.file.label.length + 1));
      return;
    }
    yield { type: "stream", stream };
    this.openMember = stream.key;
    try {
      yield* this.send(stream.key, input);
    } finally {
      this.openMember = undefined;
      yield { type: "end", key: stream.key };
    }
  }

  private *send(key: string, input: ByteReader): Events {
    for (const bytes of input.pieces()) {
      this.textBytes += bytes?.length ?? 0;
      yield bytes && { type: "data", key, bytes, storedBytes: 0 };
    }
  }

  /** Counts what every layer gives, skipped members too, since it is the work that must be bounded. */
  private *metered(pieces: Pieces): Pieces {
    for (const piece of pieces) {
      yield piece;
      if (!piece) continue;
      yield;
      this.unpackedBytes += piece.length;
      if (this.unpackedBytes <= Math.max(BOMB_BYTES, this.storedBytes * BOMB_RATIO)) continue;
      throw new LimitError(
        `it expands more than ${BOMB_RATIO} times, like a decompression bomb, to over ` +
          `${Math.floor(this.unpackedBytes / 2 ** 20)} MB. Unpack it to read all of it`,
      );
    }
  }

  private skipRemark(): FeedEvent {
    const { key, label } = this.file;
    const { length } = this.notText;
    const names = this.notText.slice(0, NAMED_SKIPS).join(", ") + (length > NAMED_SKIPS ? ", …" : "");
    const message = this.isArchive
      ? `Skipped ${countOf(length, "file")} of ${label} that ${length === 1 ? "is" : "are"} not text: ${names}`
      : `Skipped ${label}, which is not text`;
    return { type: "problem", key: `${key} (skipped)`, message, kind: "remark" };
  }

  private problem({ key }: StreamInfo, message: string, isRemark: boolean): FeedEvent {
    return { type: "problem", key: `${key} (unpacking)`, message, kind: isRemark ? "remark" : "loss" };
  }
}
