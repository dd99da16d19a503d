import * as z from "zod";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { ENDED, type FeedRequest, type StreamInfo } from "../../../src-worker/model/feed.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { Backoff, sleep } from "../../../src-worker/model/waiting.ts";
import { recordLine } from "../../../src-worker/read/wrappers/records.ts";
import type { Reach } from "../backend.ts";
import { secondsOf } from "../containers/position.ts";
import { parseCursor } from "../lines/cursor.ts";
import type { Outlet } from "../lines/outlet.ts";
import { JournalEntry } from "./entry.ts";
import { Journalctl } from "./journalctl.ts";
import { Selection } from "./selection.ts";

const KEY = "journal";
const JSON_OUTPUT = ["--output=json", "--all"];
const NEWEST_ENTRIES = 1000;
/** The newest entries that fit a pattern are looked for among this many. */
const MOST_SEARCHED = 100_000;

const LATE_ENTRIES =
  "Live tail misses an entry that arrives after a later one from another machine. Load the range again to see all";

/** The last entry that was sent. */
const journalCursor = z.object({ cursor: z.string(), micros: z.number() });

const bytesOf = (entries: JournalEntry[]): Buffer =>
  Buffer.from(entries.map((each) => recordLine(each.toRecord())).join(""));

/** Sends the selected entries that have not been sent yet, however often it is asked. */
export class JournalReader {
  private readonly stream: StreamInfo;
  private readonly sinceSeconds: number;
  private readonly untilSeconds: number | undefined;
  private last: z.output<typeof journalCursor> | undefined;

  private constructor(
    private readonly journal: Journalctl,
    private readonly selection: Selection,
    private readonly request: FeedRequest,
    private readonly out: Outlet,
  ) {
    const { range, follow, resume } = request;
    this.stream = { key: KEY, label: journal.label, framing: "journal", columns: {} };
    this.sinceSeconds = Math.max(1, secondsOf(range.from ?? 0n));
    this.untilSeconds = range.to === null || follow ? undefined : Math.max(this.sinceSeconds, secondsOf(range.to) + 1);
    this.last = resume?.[KEY] ? parseCursor(journalCursor, resume[KEY]) : undefined;
  }

  static async open(source: Source, reach: Reach, request: FeedRequest, out: Outlet): Promise<JournalReader> {
    const journal = await Journalctl.of(source, reach);
    return new JournalReader(journal, await Selection.of(source, request.scope, journal, out.signal), request, out);
  }

  async send(): Promise<void> {
    const { request, out } = this;
    if (request.resume?.[KEY] === ENDED) return out.send({ type: "listed" });
    await out.send({ type: "stream", stream: this.stream });
    await out.send({ type: "listed" });
    if (request.preview && !this.last) await this.sendNewest(false);
    await this.read(false);
    if (request.follow && (await this.journal.isShared(out.signal)))
      await out.report("machines", LATE_ENTRIES, "remark");
    await out.send({ type: request.follow ? "caught-up" : "end", key: KEY });
    for (const backoff = new Backoff(); request.follow; await sleep(backoff.nextMs(), out.signal)) {
      const before = this.last;
      try {
        if (backoff.failures > 0) await this.read(false);
        await out.report(KEY, null);
        await this.read(true);
      } catch (error) {
        out.signal.throwIfAborted();
        if (this.last !== before) backoff.reset();
        await out.report(KEY, `${messageOf(error)}. Trying again`);
      }
    }
  }

  /** As a preview, where there are older ones too. Otherwise only if `evenIfAll`, since the rest would be as quick. */
  async sendNewest(evenIfAll: boolean): Promise<void> {
    const { journal, selection, out } = this;
    const matches = await selection.matches(journal, false, out.signal);
    const until = this.untilSeconds === undefined ? [] : [`--until=@${this.untilSeconds}`];
    const options = [...JSON_OUTPUT, "--reverse", `--lines=${MOST_SEARCHED}`, ...until, ...matches];
    const newest: JournalEntry[] = [];
    for await (const lines of journal.lines(options, out.signal)) {
      const entries = lines.flatMap((line) => JournalEntry.parse(line) ?? []);
      const inRange = entries.filter(({ micros }) => micros >= this.sinceSeconds * 1e6);
      newest.push(...inRange.filter((entry) => selection.takes(entry)));
      if (inRange.length < entries.length || newest.length >= NEWEST_ENTRIES) break;
    }
    const isAll = newest.length < NEWEST_ENTRIES;
    if (isAll && !evenIfAll) return;
    const key = `${KEY} (preview)`;
    await out.send({ type: "stream", stream: { ...this.stream, key, previewOf: isAll ? undefined : KEY } });
    await out.send({ type: "data", key, bytes: bytesOf(newest.slice(0, NEWEST_ENTRIES).reverse()) });
    await out.send({ type: "end", key });
  }

  private async read(follow: boolean): Promise<void> {
    const { journal, selection, out } = this;
    // With matches, --after-cursor skips an entry too many once the cursor's own is gone.
    const options = [...JSON_OUTPUT, this.last ? `--cursor=${this.last.cursor}` : `--since=@${this.sinceSeconds}`];
    if (follow) options.push(...journal.following);
    if (this.untilSeconds !== undefined) options.push(`--until=@${this.untilSeconds}`);
    options.push(...(await selection.matches(journal, follow, out.signal)));
    let awaited = this.last;
    for await (const lines of journal.lines(options, out.signal)) {
      const fresh: JournalEntry[] = [];
      for (const line of lines.filter((each) => each.startsWith("{"))) {
        const entry = JournalEntry.parse(line);
        if (!entry) await this.reportLoss("size", "An entry of more than 8 MB was left out. Read it with journalctl");
        else if (awaited && entry.micros <= awaited.micros)
          awaited = entry.cursor === awaited.cursor ? undefined : awaited;
        else {
          if (awaited && !follow)
            await this.reportLoss("gone", "Old entries were removed before they were read. Some may be missing");
          awaited = undefined;
          if (selection.takes(entry)) fresh.push(entry);
        }
      }
      const newest = fresh.at(-1);
      if (!newest) continue;
      this.last = { cursor: newest.cursor, micros: newest.micros };
      await out.send({ type: "data", key: KEY, bytes: bytesOf(fresh), cursor: JSON.stringify(this.last) });
    }
    const warnings = [...journal.warnings].map((text) => ({ key: text, message: `journalctl: ${text}` }));
    await out.reportAll(
      "warning",
      warnings.map((warning) => ({ ...warning, kind: "remark" })),
    );
  }

  private reportLoss(topic: string, message: string): Promise<void> {
    return this.out.report(`${KEY} (${topic})`, message, "loss");
  }
}
