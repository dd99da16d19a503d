import { messageOf } from "../model/errors.ts";
import type { TimeRange } from "../model/time.ts";
import { sleep } from "../model/waiting.ts";
import { IDLE_STATUS, type OpenRequest, type Status } from "./api.ts";
import { LineSession } from "./line-session.ts";
import { coveredRange, openSession, readingKey } from "./open.ts";
import type { Session } from "./session.ts";

/** On a refresh the old rows stay on screen for up to this long, so that a quick one does not flicker. */
const HANDOVER_MS = 1200;
/** Each new revision makes the page ask again, at a cost that grows with the rows, so they come no faster than this. */
const publishDelayMs = ({ rows, phase }: Status): number => (phase === "loading" ? 600 : 250) + rows / 5000;

interface Opened {
  session: Session;
  request: OpenRequest;
  /** When a followed session stopped. */
  stoppedMs: number | null;
  /** The page cancelled the load or left the source, so the rows may be incomplete or old by the next request. */
  abandoned: boolean;
}

/** Whether the rows that are held answer the request as well as reading again would. */
function serves({ session, request, stoppedMs, abandoned }: Opened, next: OpenRequest): boolean {
  const { phase } = session.status();
  if (next.reload || abandoned || phase === "failed" || readingKey(next) !== readingKey(request)) return false;
  if (next.follow && (!request.follow || stoppedMs !== null)) return false;
  // A table is asked afresh for each range, and its rules run in the database.
  if (!(session instanceof LineSession)) return JSON.stringify(next.source) === JSON.stringify(session.source);
  const { evicted, budgetBytes } = session.store;
  if (evicted && next.memoryBudgetBytes > budgetBytes) return false;
  const covered = coveredRange(session, request, next.follow ? null : (stoppedMs ?? Date.now()));
  // Reading again up to the same end would evict the same rows.
  const sameEnd = next.follow || next.range.to === request.range.to;
  const from = evicted && sameEnd ? request.range.from : covered.from;
  return contains({ from, to: covered.to }, next.follow ? { ...next.range, to: null } : next.range);
}

function contains(outer: TimeRange, inner: TimeRange): boolean {
  const startsInside = outer.from === null || (inner.from !== null && inner.from >= outer.from);
  return startsInside && (outer.to === null || (inner.to !== null && inner.to <= outer.to));
}

/** The source that is open, and the status that the page sees of it. */
export class CurrentSession {
  private opened: Opened | undefined;
  private opening: AbortController | undefined;
  private ready: Promise<unknown> = Promise.resolve();
  private error: string | null = null;
  private published: Status = IDLE_STATUS;
  private publishedData: string | undefined;
  private sessionsOpened = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly onStatus: (status: Status) => void) {}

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
        this.opened = undefined;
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
    this.stop();
    if (this.opened) this.opened.abandoned = true;
  }

  private stop(): void {
    if (!this.opened) return;
    this.opened.session.stop();
    this.opened.stoppedMs ??= Date.now();
  }

  private async replace(request: OpenRequest, signal: AbortSignal): Promise<void> {
    const before = this.opened;
    if (before && serves(before, request)) {
      await this.adapt(before, request);
      return;
    }
    this.abandon();
    const isRefresh = before !== undefined && readingKey(before.request) === readingKey(request);
    if (!isRefresh || before.session.status().evicted) this.opened = undefined;
    this.publish();
    const session = await openSession(request, () => this.changed(), signal);
    signal.addEventListener("abort", () => session.stop());
    if (this.opened && session instanceof LineSession && !request.follow) {
      await Promise.race([session.finished, sleep(HANDOVER_MS)]);
    }
    signal.throwIfAborted();
    this.opened = { session, request, stoppedMs: null, abandoned: false };
    this.sessionsOpened++;
  }

  private async adapt({ session, request }: Opened, next: OpenRequest): Promise<void> {
    if (request.follow && !next.follow) this.stop();
    if (!(session instanceof LineSession)) return;
    session.store.budgetBytes = next.memoryBudgetBytes;
    session.setSampling(next.sampling);
    await session.revise(next.source);
  }

  private changed(): void {
    if (this.opening || !this.opened) return;
    const { session } = this.opened;
    const isFirstRows = this.published.rows === 0 && session.dataset.mark > 0;
    const isOver = session instanceof LineSession && session.phase !== this.published.phase;
    if (isFirstRows || isOver) this.publish();
    else this.timer ??= setTimeout(() => this.publish(), publishDelayMs(this.published));
  }

  private publish(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const session = this.opened?.session;
    const status = session?.status() ?? { ...IDLE_STATUS, error: this.error };
    const phase = this.error !== null ? "failed" : this.opening ? "loading" : status.phase;
    const version = session instanceof LineSession ? session.store.version : session?.dataset.mark;
    const data = session && `${this.sessionsOpened} ${version}`;
    const revision = this.published.revision + Number(data !== this.publishedData);
    this.publishedData = data;
    this.published = { ...status, phase, revision };
    this.onStatus(this.published);
  }
}
