import { isAbort, messageOf } from "../../model/errors.ts";
import type { Feed, FeedEvent, FeedRequest, StreamInfo } from "../../model/feed.ts";
import { can } from "../../model/kinds/kinds.ts";
import { namesFile } from "../../model/source/clocks.ts";
import type { Source } from "../../model/source/source.ts";
import { isWithheld } from "../../model/source/withheld.ts";
import { type Clock, floorToMs } from "../../model/time.ts";
import { unpacking } from "../../read/archives/unpacking.ts";
import { checkSource, refuseWithheld } from "../check-source.ts";
import { maskerOf, pipelineOf } from "../optional-stages.ts";
import { type Destination, Intake } from "./intake.ts";
import type { Load, Problem } from "./load.ts";
import { StreamLoad, type StreamSetup } from "./stream-load.ts";

/** Reads one feed into a store. */
export class FeedLoad implements Load {
  reconnecting: string | null = null;
  private listed = false;
  private wasCaughtUp = false;
  private endedBytes = 0;
  private stages: Pick<StreamSetup, "masker" | "pipeline"> = { masker: undefined, pipeline: undefined };
  private readonly clock: Clock;
  private readonly streams = new Map<string, StreamLoad>();
  /** By the key of the stream that they stand in for. */
  private readonly previews = new Map<string, StreamLoad>();
  private readonly problemsByKey = new Map<string, Problem>();

  constructor(
    public source: Source,
    private readonly feed: Feed,
    private readonly request: FeedRequest,
    private readonly destination: Destination,
    /** Its slug, where it is a part of a merged source. */
    private readonly part?: string,
  ) {
    this.clock = { nowMs: Date.now(), timeZone: request.timeZone };
  }

  get problems(): Problem[] {
    return [...this.problemsByKey.values()];
  }

  get readsAny(): boolean {
    // A further problem of a stream has a key such as `app.log (reading)`.
    const failures = [...this.problemsByKey].filter(([, { failure }]) => failure);
    const failing = new Set(failures.flatMap(([id]) => [id, id.replace(/ \(\D+\)$/, "")]));
    return this.mainStreams().some(({ state, info }) => state !== "failed" && !failing.has(`feed ${info.key}`));
  }

  get ignoresRange(): boolean {
    return can(this.source, "ignoresRange");
  }

  get bytesRead(): number {
    return this.mainStreams().reduce((sum, stream) => sum + stream.bytesRead, this.endedBytes);
  }

  /** It stays true when more streams join. */
  get caughtUp(): boolean {
    this.wasCaughtUp ||=
      this.listed && this.mainStreams().every(({ state, info }) => state !== "reading" || this.isFailing(info.key));
    return this.wasCaughtUp;
  }

  get progress(): number | null {
    const streams = this.mainStreams();
    const weightOf = ({ info }: StreamLoad): number => info.size ?? 1;
    const total = streams.reduce((sum, stream) => sum + weightOf(stream), 0);
    const { range } = this.request;
    const done = streams.reduce((sum, stream) => sum + weightOf(stream) * stream.progress(range, this.clock.nowMs), 0);
    return total === 0 ? null : done / total;
  }

  async run(changed: () => void, signal: AbortSignal): Promise<void> {
    // A mere reader is not given the patterns, and needs none for entries that the gateway has masked.
    await checkSource({ ...this.source, masking: this.source.masking.filter((rule) => !isWithheld(rule)) });
    this.stages = { masker: await maskerOf(this.source), pipeline: await pipelineOf(this.source, this.clock) };
    const { encoding, clocks } = this.source;
    try {
      for await (const event of unpacking(this.feed({ ...this.request, clocks }, signal), { encoding }, signal)) {
        await this.handle(event, changed, signal);
        changed();
        if (event.type === "data" && this.isPastMemory(event.key)) {
          this.report("memory", event.key, "Memory is full, so older rows were not read. Narrow the range", false);
          break;
        }
      }
      signal.throwIfAborted();
    } catch (error) {
      // A line that was cut off by the stop is not a row, so the streams are flushed rather than ended.
      for (const stream of this.streams.values()) await this.attempt(stream, () => stream.flush());
      throw error;
    }
    for (const stream of this.streams.values()) await this.attempt(stream, () => stream.end());
    this.noteIdleClocks();
  }

  /** Whether all that is still to come would be evicted as it arrives. A live tail must read on to reach the present. */
  private isPastMemory(key: string): boolean {
    const completeFrom = this.destination.store.evicted?.completeFrom ?? null;
    if (completeFrom === null || this.request.follow || !can(this.source, "sendsRecords")) return false;
    return (this.streams.get(key)?.intake.lastMs ?? Number.NaN) < floorToMs(completeFrom);
  }

  /** A mistyped name would otherwise leave a file's times wrong in silence. */
  private noteIdleClocks(): void {
    for (const { files } of this.source.clocks ?? []) {
      if (this.mainStreams().some(({ info }) => namesFile(files, String(info.columns.file ?? "")))) continue;
      this.report(`clock ${files}`, "", `The clock of ${files} matches no file`, false);
    }
  }

  private mainStreams(): StreamLoad[] {
    return [...this.streams.values()].filter(({ info }) => info.previewOf === undefined);
  }

  private async handle(event: FeedEvent, changed: () => void, signal: AbortSignal): Promise<void> {
    if (event.type === "listed") this.listed = true;
    else if (event.type === "link") this.reconnecting = event.down;
    else if (event.type === "stream") this.announce(event.stream);
    else if (event.type === "problem") this.noteProblem(event);
    else if (event.type !== "answer") {
      const stream = this.streams.get(event.key);
      if (!stream) return;
      const flushLater = (): void => void this.attempt(stream, () => stream.flush()).then(changed);
      await this.attempt(stream, async () => {
        if (event.type === "end") return stream.end();
        if (event.type === "caught-up") {
          stream.flush();
          stream.state = "caught-up";
          stream.intake.live = true;
          return;
        }
        await stream.push(event, changed, signal);
        if (stream.state === "caught-up") stream.whenIdle(flushLater);
      });
      this.retirePreview(stream.info.previewOf ?? event.key);
    }
  }

  private noteProblem({ key, message, kind }: Extract<FeedEvent, { type: "problem" }>): void {
    this.report(`feed ${key}`, key, message, kind !== "remark");
  }

  private isFailing(key: string): boolean {
    return this.problemsByKey.get(`feed ${key}`)?.failure ?? false;
  }

  private announce(info: StreamInfo): void {
    if (info.framing !== "entries") refuseWithheld(this.source);
    const known = this.streams.get(info.key);
    if (known && known.state !== "ended") {
      known.intake.setColumns(info.columns);
      return;
    }
    this.endedBytes += known?.bytesRead ?? 0;
    const { source, clock, stages, destination } = this;
    const key = [this.part, info.previewOf ?? info.key].filter((name) => name !== undefined).join(" ");
    const origin = { key, rank: info.rank ?? 0, numbered: can(source, "numbersLines") };
    // A preview's entries come again, and would be counted twice.
    const counts = info.previewOf === undefined ? destination.counts : { ...destination.counts };
    const target = info.previewOf === undefined ? destination : { ...destination, counts };
    const intake = new Intake(target, origin, info.columns, () => this.source, this.part);
    const remark = (message: string): void => this.report(`remark ${origin.key} ${message}`, info.key, message, false);
    const stream = new StreamLoad(info, intake, {
      source,
      clock,
      ...stages,
      counts,
      remark,
      follows: this.request.follow,
    });
    this.streams.set(info.key, stream);
    if (info.previewOf !== undefined) this.previews.set(info.previewOf, stream);
  }

  /** A preview gives way once its stream has come as far. It stays if that stream fails. */
  private retirePreview(key: string): void {
    const preview = this.previews.get(key);
    const stream = this.streams.get(key);
    if (!preview || !stream) return;
    const finished = stream.state !== "reading" && stream.state !== "failed" && !this.isFailing(key);
    if (!finished && !(stream.intake.lastMs >= preview.intake.firstMs)) return;
    this.destination.store.removeOrigin(preview.intake.origin);
    this.previews.delete(key);
    this.streams.delete(preview.info.key);
  }

  /** A stream that cannot be read is reported, and the others go on. */
  private async attempt(stream: StreamLoad, work: () => void | Promise<void>): Promise<void> {
    if (stream.state === "ended" || stream.state === "failed") return;
    try {
      await work();
    } catch (error) {
      if (isAbort(error)) throw error;
      stream.state = "failed";
      this.report(`read ${stream.intake.origin.key}`, stream.info.key, messageOf(error), true);
    }
  }

  private report(id: string, streamKey: string, message: string | null, failure: boolean): void {
    const stream = this.streams.get(streamKey)?.info.label ?? "";
    if (message === null) this.problemsByKey.delete(id);
    else this.problemsByKey.set(id, { stream, message, failure });
  }
}
