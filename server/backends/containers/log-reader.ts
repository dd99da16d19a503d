import type { FeedRequest, StreamInfo } from "../../../src-worker/model/feed.ts";
import { NEWLINE } from "../lines/bytes.ts";
import { gather } from "../lines/gather.ts";
import type { Outlet } from "../lines/outlet.ts";
import type { LogQuery, LogRun } from "./container.ts";
import { LineWriter } from "./line-writer.ts";
import { LogPosition, secondsOf } from "./position.ts";

/** A back end scans a whole log to find a time, but answers at once for its last lines. So those are tried first. */
const TAIL_LINES = 1000;
const TAIL_BYTES = 8 * 2 ** 20;
/** For a guess at whether a tail is full. Runtimes split a long line at this size or above. */
const USUAL_PIECE_BYTES = 4096;
const SAMPLE_BYTES = 2 ** 19;
/** Hundreds of followed logs may each hold a piece while the page is slow. */
const FOLLOWED_PIECE_BYTES = 2 ** 16;

/** Sends the lines of one container that have not been sent yet, however often and from whichever run it is asked. */
export class LogReader {
  private readonly key: string;
  private readonly label: string;
  private readonly position: LogPosition;
  private readonly from: number | undefined;
  private readonly until: number | undefined;
  /** Whether the log was found to be longer than its tail. */
  private long = false;

  constructor(
    { key, label }: StreamInfo,
    private readonly request: FeedRequest,
    private readonly out: Outlet,
  ) {
    const { from, to } = request.range;
    this.key = key;
    this.label = label;
    this.position = new LogPosition(request.resume?.[key]);
    this.from = from === null || from <= 0n ? undefined : secondsOf(from);
    this.until = to === null || request.follow ? undefined : Math.max(1, secondsOf(to) + 2);
  }

  get cursor(): string | undefined {
    return this.position.cursor;
  }

  private get since(): number | undefined {
    return this.position.since ?? this.from;
  }

  /** True if the run's last lines held all that is wanted. If not, they are sent as the preview of `previewed`. */
  async readTail(run: LogRun, previewed?: StreamInfo): Promise<boolean> {
    if (run.smallestPieceBytes === undefined) return false;
    const pieces: Buffer[] = [];
    let size = 0;
    for await (const piece of this.open(run, { tail: TAIL_LINES })) {
      pieces.push(piece);
      size += piece.length;
      if (size > TAIL_BYTES) return false;
    }
    const decode = (writer: LineWriter): LineWriter => {
      const decoder = run.decoder(writer);
      for (const piece of pieces) decoder.push(piece);
      if (this.isFinal(run)) decoder.flush();
      return writer;
    };
    const tail = decode(new LineWriter(new LogPosition(), undefined));
    const isWhole = tail.lines + tail.bytes / run.smallestPieceBytes < TAIL_LINES;
    this.long = tail.lines + tail.bytes / USUAL_PIECE_BYTES >= TAIL_LINES;
    if (isWhole || this.reachesBack(tail)) {
      await this.send(run, decode(new LineWriter(this.position, this.from)));
      return true;
    }
    if (previewed && this.long && (tail.firstSeconds ?? 0) < (this.until ?? Number.POSITIVE_INFINITY)) {
      const key = `${this.key} (preview)`;
      const lines = tail.take();
      await this.out.send({ type: "stream", stream: { ...previewed, key, previewOf: this.key } });
      // The first line may lack its beginning.
      await this.out.send({ type: "data", key, bytes: lines.subarray(lines.indexOf(NEWLINE) + 1) });
      await this.out.send({ type: "end", key });
    }
    return false;
  }

  /** Sends some lines soon: the last, or else the first. False if they stop short of the log's end. */
  async readSample(run: LogRun, info: StreamInfo): Promise<boolean> {
    if ((await this.readTail(run, info)) || this.long) return true;
    let size = 0;
    return this.read(run, {}, (piece) => {
      size += piece.length;
      return size - piece.length < SAMPLE_BYTES;
    });
  }

  /** Never with `tail`, which Docker applies before `until`. */
  async readRange(run: LogRun): Promise<void> {
    await this.read(run, { since: this.since, until: this.until });
  }

  /** Returns when the back end ends the reply, as it does when the container stops. */
  async follow(run: LogRun): Promise<void> {
    if (this.long && this.since !== undefined) {
      // The reply is taken only if it starts before the position, which a writer that keeps nothing finds out.
      const probe = new LineWriter(new LogPosition(), Number.POSITIVE_INFINITY);
      const decoder = run.decoder(probe);
      const accepts = (piece: Buffer): boolean => {
        if (probe.firstSeconds !== undefined) return true;
        decoder.push(piece);
        return probe.firstSeconds === undefined || this.reachesBack(probe);
      };
      if (await this.read(run, { tail: TAIL_LINES, follow: true }, accepts)) return;
    }
    await this.read(run, { since: this.since, follow: true });
  }

  private async read(run: LogRun, query: LogQuery, accepts?: (piece: Buffer) => boolean): Promise<boolean> {
    const writer = new LineWriter(this.position, this.from);
    const decoder = run.decoder(writer);
    const pieces = (!query.follow && run.readInBulk?.(query, this.out.signal)) || this.open(run, query);
    for await (const piece of pieces) {
      if (accepts && !accepts(piece)) return false;
      decoder.push(piece);
      await this.send(run, writer);
      if (query.until !== undefined && writer.lastSeconds > query.until) return true;
    }
    if (this.isFinal(run)) decoder.flush();
    await this.send(run, writer);
    return true;
  }

  /** An unfinished last line is left for the next read, if there will be one. */
  private isFinal(run: LogRun): boolean {
    return !(run.live && this.request.follow);
  }

  private reachesBack({ firstSeconds }: LineWriter): boolean {
    return firstSeconds !== undefined && this.since !== undefined && firstSeconds < this.since;
  }

  private async *open(run: LogRun, query: LogQuery): AsyncGenerator<Buffer> {
    yield* gather(
      await run.open(query, this.out.signal),
      this.out.signal,
      query.follow ? FOLLOWED_PIECE_BYTES : undefined,
    );
  }

  private async send(run: LogRun, writer: LineWriter): Promise<void> {
    // The last line that was sent is gone from the log that it was in, so those right after it may be too.
    if ((this.position.missedSeconds ?? Number.NaN) > (run.startSeconds ?? Number.NaN)) {
      const message = `The log of ${this.label} was rotated before all of it had been read. Some lines may be missing`;
      await this.out.report(`${this.key} (rotated)`, message, "loss");
    }
    this.position.missedSeconds = undefined;
    const bytes = writer.take();
    if (bytes.length > 0) await this.out.send({ type: "data", key: this.key, bytes, cursor: this.position.cursor });
  }
}
