import type { FeedEvent, StreamInfo } from "../../model/feed.ts";
import { pace } from "../../model/pace.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { isText } from "../input/encoding.ts";
import { packingOf, showsPacking } from "./packings.ts";
import type { Unpacker, UnpackOptions } from "./unpacker.ts";

type DataEvent = Extract<FeedEvent, { type: "data" }>;

const NO_BYTES = new Uint8Array(0);

/** One file of a feed, whose first bytes decide whether it passes as it is, is unpacked or is skipped. */
class IncomingFile {
  private readonly head = new ByteBuffer();
  private way: "undecided" | "plain" | "skipped" | Unpacker = "undecided";
  private cursor: string | undefined;

  constructor(
    private readonly stream: StreamInfo,
    private readonly options: UnpackOptions,
    private readonly signal: AbortSignal,
  ) {}

  get isPlain(): boolean {
    return this.way === "plain";
  }

  get openMember(): string | undefined {
    return typeof this.way === "object" ? this.way.openMember : undefined;
  }

  async *push(event: DataEvent): AsyncGenerator<FeedEvent> {
    const { bytes, cursor } = event;
    this.cursor = cursor;
    if (this.way !== "undecided") return yield* this.pass(bytes);
    // A cursor may come with no bytes.
    if (this.head.length + bytes.length === 0) return yield event;
    if (this.head.length === 0 && showsPacking(bytes)) return yield* this.decide(bytes);
    this.head.append(bytes);
    if (showsPacking(this.head.view())) yield* this.decide(this.head.view());
  }

  async *end(): AsyncGenerator<FeedEvent> {
    if (this.way === "undecided" && this.head.length > 0) yield* this.decide(this.head.view());
    if (typeof this.way === "object") yield* this.unpack(this.way, "end");
  }

  private async *decide(head: Uint8Array): AsyncGenerator<FeedEvent> {
    const { stream, options } = this;
    if (packingOf(head)) this.way = new (await import("./unpacker.ts")).Unpacker(stream, options);
    else this.way = stream.isFromFolder && !isText(head, options.encoding) ? "skipped" : "plain";
    if (this.way === "skipped") {
      const message = `Skipped ${stream.label}, which is not text`;
      yield { type: "problem", key: `${stream.key} (skipped)`, message, kind: "remark" };
    }
    yield* this.pass(head);
  }

  private async *pass(bytes: Uint8Array): AsyncGenerator<FeedEvent> {
    const { way, cursor } = this;
    const { key } = this.stream;
    if (typeof way === "object") yield* this.unpack(way, bytes);
    yield way === "plain"
      ? { type: "data", key, bytes, cursor }
      : { type: "data", key, bytes: NO_BYTES, cursor, storedBytes: bytes.length };
  }

  private async *unpack(unpacker: Unpacker, bytes: Uint8Array | "end"): AsyncGenerator<FeedEvent> {
    for (const event of unpacker.push(bytes)) {
      if (!event) await pace(this.signal);
      else yield event.type === "data" && event.key === this.stream.key ? { ...event, cursor: this.cursor } : event;
    }
  }
}

/**
 * A feed's events with every file's compression undone, and a stream for each text file within an archive. Whoever
 * reads the lines calls this, so bytes travel packed. An archive stays a stream itself, with no text, so that a load
 * waits for it and knows its progress. Nothing is written anywhere, and the decoders are loaded when first needed.
 */
export async function* unpacking(
  events: AsyncIterable<FeedEvent>,
  options: UnpackOptions,
  signal: AbortSignal,
): AsyncGenerator<FeedEvent> {
  const files = new Map<string, IncomingFile>();
  for await (const event of events) {
    const file = "key" in event ? files.get(event.key) : undefined;
    if (event.type === "stream") {
      const { stream } = event;
      if (stream.framing === "file" && !files.has(stream.key))
        files.set(stream.key, new IncomingFile(stream, options, signal));
    } else if (event.type === "data" && file && !file.isPlain) {
      yield* file.push(event);
      continue;
    } else if (event.type === "caught-up" && file?.openMember !== undefined) {
      yield { type: "caught-up", key: file.openMember };
    } else if (event.type === "end" && file) {
      files.delete(event.key);
      yield* file.end();
    }
    yield event;
  }
}
