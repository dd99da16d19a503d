import { gatewayFeed } from "../feeds/gateway.ts";
import { localFilesFeed } from "../feeds/local-files.ts";
import { messageOf, UserError } from "../model/errors.ts";
import { can } from "../model/kinds/kinds.ts";
import { keyOf, Latest } from "../model/recent.ts";
import type { ConnectedSource } from "../model/source/source.ts";
import { sleep } from "../model/waiting.ts";
import type { Host } from "../store/store.ts";
import { IDLE_STATUS, type Input, type OpenRequest, type Status } from "./api.ts";
import { openSession, type Supply } from "./open.ts";
import type { Reading, Session } from "./session.ts";

/** On a refresh the old rows stay on screen for up to this long, so that a quick one does not flicker. */
const HANDOVER_MS = 1200;
/** They stay this long while no new row has come, since the reading may yet fail and leave nothing in their place. */
const FIRST_ROW_MS = 10_000;
/** Each new revision makes the page ask again, at a cost that grows with the rows, so they come no faster than this. */
const publishDelayMs = ({ rows, phase }: Status): number =>
  phase === "loading" ? 600 + rows / 5000 : Math.min(2500, 250 + rows / 5000);
/** Between revisions, the page still hears how far a long load has come. */
const PROGRESS_MS = 1000;

interface Opened {
  session: Session;
  request: OpenRequest;
  /** The page cancelled the load or left the source, so the rows may be incomplete or old by the next request. */
  abandoned: boolean;
}

/** How a tab reaches a source. */
export async function supplyIn(input: Input, source: ConnectedSource): Promise<Supply> {
  if (input.type === "merged")
    return supplyIn(input.parts.found.find((part) => part.source.slug === source.slug)!.input, source);
  if (input.type === "snapshot") return input;
  if (input.type === "files") return { type: "lines", feed: localFilesFeed(input.files) };
  if (input.type === "demo") return { type: "lines", feed: (await import("../feeds/demo/demo-feed.ts")).demoFeed };
  if (can(source, "isTable")) {
    const { openTable } = await import("../clickhouse/open.ts");
    return { type: "table", open: (signal) => openTable(source, input, signal) };
  }
  if (input.type === "gateway") return { type: "lines", feed: gatewayFeed(input.baseUrl, input.slug) };
  throw new UserError("Only a ClickHouse source can be reached directly from the browser");
}

function readingOf({ source, input, reload, ...reading }: OpenRequest): Reading {
  if (input.type !== "merged") return { ...reading, sources: [source] };
  const parts = { ...input.parts, found: input.parts.found.map((part) => part.source) };
  return { ...reading, sources: [{ ...source, parts }] };
}

/** Equal for requests that read the same lines in the same way. Files arrive as copies, so their details stand in. */
function linesKey(request: OpenRequest): string {
  const { source, input, scope, timeZone } = request;
  const { severity_rules, columns, defaults, name, description, ...reading } = source;
  const blobs = input.type === "files" ? input.files : input.type === "snapshot" ? [input.file] : [];
  const files = blobs.map((blob) => (blob instanceof File ? [blob.name, blob.size, blob.lastModified] : blob.size));
  // A container's lines come with their times, so only operators can read one there in the viewer's zone.
  const readsZone = source.timezone === undefined && (can(source, "needsZone") || source.operators.length > 0);
  const frozen = input.type === "snapshot" && [severity_rules, name];
  const parts = input.type === "merged" && input.parts.found.map((part) => linesKey({ ...request, ...part }));
  return keyOf([reading, input, files, parts, scope, frozen || (readsZone && timeZone)]);
}

/** Whether the rows that are held answer the request as well as reading again would. */
function serves({ session, request, abandoned }: Opened, next: OpenRequest): boolean {
  if (next.reload || abandoned || session.status().phase === "failed") return false;
  return linesKey(next) === linesKey(request) && session.covers(readingOf(next));
}

/** Whether it has rows that it can go on answering about after it has been stopped. */
function holdsOwnRows(opened: Opened | undefined): boolean {
  const status = opened?.session.status();
  return status?.holdsRows === true && !status.store && status.rows > 0;
}

/** The source that is open, and the status that the page sees of it. */
export class CurrentSession {
  private opened: Opened | undefined;
  private opening: AbortController | undefined;
  private ready: Promise<unknown> = Promise.resolve();
  private error: string | null = null;
  private published: Status = IDLE_STATUS;
  private readonly revision = new Latest<number>();
  private publishedAt = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly onStatus: (status: Status) => void,
    private readonly host: Host,
  ) {}

  /** Waits for a source that is being opened. */
  async session(): Promise<Session> {
    while (this.opening) await this.ready;
    if (!this.opened) throw new Error(this.error ?? "No source is open");
    return this.opened.session;
  }

  async open(request: OpenRequest): Promise<void> {
    this.opening?.abort();
    const controller = new AbortController();
    this.opening = controller;
    this.error = null;
    this.ready = this.replace(request, controller.signal)
      .catch((error: unknown) => {
        if (controller.signal.aborted) return;
        this.opened?.session.stop();
        this.show(undefined);
        this.error = messageOf(error);
      })
      .finally(() => {
        if (this.opening !== controller) return;
        this.opening = undefined;
        this.publish();
      });
    await this.ready;
  }

  cancel(): void {
    this.opening?.abort();
    this.abandon();
    this.publish();
  }

  private abandon(): void {
    if (!this.opened) return;
    this.opened.session.stop();
    this.opened.abandoned = true;
  }

  private async replace(request: OpenRequest, signal: AbortSignal): Promise<void> {
    const before = this.opened;
    if (before && serves(before, request)) {
      await before.session.revise(readingOf(request));
      return;
    }
    this.abandon();
    const isRefresh = before !== undefined && linesKey(before.request) === linesKey(request);
    if (!isRefresh || before.session.status().evicted) this.show(undefined);
    this.publish();
    const supplyOf = (source: ConnectedSource): Promise<Supply> => supplyIn(request.input, source);
    let onChange = (): void => {};
    const changed = (): void => {
      onChange();
      this.changed();
    };
    const session = await openSession(readingOf(request), { ...this.host, supplyOf, previews: true, changed }, signal);
    signal.addEventListener("abort", () => session.stop());
    if (this.opened && !request.follow) await Promise.race([session.finished, sleep(HANDOVER_MS)]);
    const keepsOld = (): boolean => holdsOwnRows(this.opened) && session.status().rows === 0;
    const mayYetFail = (): boolean => session.phase === "loading" && keepsOld();
    if (mayYetFail()) {
      const firstRow = new Promise<void>((resolve) => {
        onChange = () => void (mayYetFail() || resolve());
      });
      await Promise.race([session.finished, firstRow, sleep(FIRST_ROW_MS)]);
      onChange = () => {};
    }
    if (signal.aborted) session.close?.();
    signal.throwIfAborted();
    const { error } = session.status();
    if (error !== null && keepsOld()) {
      this.error = error;
      session.close?.();
      return;
    }
    this.show({ session, request, abandoned: false });
  }

  private show(opened: Opened | undefined): void {
    this.opened?.session.close?.();
    this.opened = opened;
  }

  private changed(): void {
    if (this.opening || !this.opened) return;
    const { session } = this.opened;
    const isFirstRows = this.published.rows === 0 && session.dataset.mark > 0;
    const isOver = session.phase !== this.published.phase;
    if (isFirstRows || isOver) this.publish();
    else this.timer ??= setTimeout(() => this.publish(), publishDelayMs(this.published));
    if (session.phase === "loading" && performance.now() - this.publishedAt > PROGRESS_MS) {
      const { rows, bytesRead, progress, spill } = session.status();
      this.publishedAt = performance.now();
      this.onStatus({ ...this.published, rows, bytesRead, progress, spill });
    }
  }

  private publish(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const session = this.opened?.session;
    const status = session?.status() ?? { ...IDLE_STATUS, error: this.error };
    const phase = this.error !== null ? "failed" : this.opening ? "loading" : status.phase;
    const revision = this.revision.get([session?.revision], () => this.published.revision + 1);
    const stale = session && this.error !== null && { error: this.error, isStale: true };
    this.published = { ...status, ...stale, phase, revision };
    this.publishedAt = performance.now();
    this.onStatus(this.published);
  }
}
