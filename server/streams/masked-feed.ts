import { UserError } from "../../src-worker/model/errors.ts";
import { ENDED, type Feed, type FeedEvent, type FeedRequest, type StreamInfo } from "../../src-worker/model/feed.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import { clockOfFile } from "../../src-worker/model/source/clocks.ts";
import type { ConnectedSource } from "../../src-worker/model/source/source.ts";
import { joinNanos, type Nanos } from "../../src-worker/model/time.ts";
import { Doorbell } from "../../src-worker/model/waiting.ts";
import { createMasker } from "../../src-worker/pipeline/masking.ts";
import { unpacking } from "../../src-worker/read/archives/unpacking.ts";
import { parseCursor } from "../backends/lines/cursor.ts";
import { maskValues, type TextMask } from "../backends/lines/masked-text.ts";
import { MaskedStream, maskedCursor, TICK_MS } from "./masked-stream.ts";

/** Read beyond each end of the range, so that no choice of range cuts a secret of several lines in two. */
const MARGIN = joinNanos(60_000);

function upstreamRequest({ range, resume, ...rest }: FeedRequest, margin: Nanos): FeedRequest {
  const cursors = Object.entries(resume ?? {}).flatMap(([key, cursor]) => {
    const upstream = cursor === ENDED ? ENDED : parseCursor(maskedCursor, cursor).upstream;
    return upstream === undefined ? [] : [[key, upstream] as const];
  });
  return {
    ...rest,
    range: { from: range.from === null ? null : range.from - margin, to: range.to === null ? null : range.to + margin },
    // A preview begins at an arbitrary line.
    preview: false,
    rewind: true,
    resume: resume && Object.fromEntries(cursors),
  };
}

/** The events, and a tick for every `TICK_MS` spent waiting for them. Time that the consumer takes does not count. */
async function* withTicks(events: AsyncIterable<FeedEvent>, signal: AbortSignal): AsyncGenerator<FeedEvent | "tick"> {
  const iterator = events[Symbol.asyncIterator]();
  let waitedMs = 0;
  for (;;) {
    const bell = new Doorbell();
    let arrived = false;
    const arrive = (): void => {
      arrived = true;
      bell.ring();
    };
    const next = iterator.next();
    next.then(arrive, arrive);
    while (!arrived) {
      const beforeMs = performance.now();
      await bell.wait(signal, TICK_MS);
      waitedMs += performance.now() - beforeMs;
      if (waitedMs < TICK_MS) continue;
      waitedMs = 0;
      yield "tick";
    }
    const { done, value } = await next;
    if (done) return;
    yield value;
  }
}

function maskInfo({ size: _size, ...info }: StreamInfo, mask: TextMask): StreamInfo {
  const columns = Object.entries(info.columns).map(([name, value]) => [
    name,
    typeof value === "string" ? mask(value) : maskValues(value, mask),
  ]);
  return { ...info, framing: "entries", label: mask(info.label), columns: Object.fromEntries(columns) };
}

/** Reads and masks a source's lines in the gateway, so that masked text never leaves it. */
export function maskedFeed(source: ConnectedSource, open: (source: ConnectedSource) => Feed): Feed {
  const masker = createMasker(source.masking);
  const mask: TextMask = (text) => masker.maskText(text);
  // A line end forced into a half-written line would hide a secret from its rule.
  const upstream = open({ ...source, force_flush_period: "0s" });

  return async function* (request, signal) {
    const readings = new Map<string, MaskedStream>();
    const stop = new AbortController();
    const abort = (): void => stop.abort(signal.reason);

    function* handle(event: FeedEvent): Generator<FeedEvent> {
      const reading = "key" in event ? readings.get(event.key) : undefined;
      if (event.type === "data") {
        yield* reading?.push(event) ?? [];
        return;
      }
      if (event.type === "stream" && !readings.has(event.stream.key)) {
        const { timezone = source.timezone } = clockOfFile(request.clocks ?? source.clocks, event.stream.columns.file);
        readings.set(event.stream.key, new MaskedStream(event.stream, { ...source, timezone }, masker, request));
      }
      if (reading && event.type === "caught-up") reading.caughtUp = true;
      if (reading && event.type === "problem") reading.droppedLines += event.droppedLines ?? 0;
      if (reading && event.type === "end") {
        readings.delete(event.key);
        yield* reading.end();
      }
      yield event.type === "stream" ? { ...event, stream: maskInfo(event.stream, mask) } : event;
    }

    /** A stream that cannot be read, such as a binary file, leaves the others be. */
    function* guarded(event: FeedEvent): Generator<FeedEvent> {
      try {
        yield* handle(event);
      } catch (error) {
        if (!(error instanceof UserError && "key" in event)) throw error;
        readings.delete(event.key);
        yield { type: "problem", key: `${event.key} (reading)`, message: error.message };
        if (event.type === "end") yield event;
      }
    }

    function* tick(): Generator<FeedEvent> {
      for (const reading of readings.values()) yield* reading.tick();
    }

    signal.throwIfAborted();
    signal.addEventListener("abort", abort);
    try {
      const stored = upstream(upstreamRequest(request, can(source, "sendsRecords") ? 0n : MARGIN), stop.signal);
      const unpacked = unpacking(stored, { encoding: source.encoding, resume: request.resume }, stop.signal);
      for await (const step of withTicks(unpacked, signal)) {
        for (const event of step === "tick" ? tick() : guarded(step)) {
          yield event.type === "problem" && event.message ? { ...event, message: mask(event.message) } : event;
        }
      }
    } catch (error) {
      throw error instanceof UserError ? new UserError(mask(error.message)) : error;
    } finally {
      signal.removeEventListener("abort", abort);
      stop.abort();
    }
  };
}
