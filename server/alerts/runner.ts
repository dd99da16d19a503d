import type { Watched } from "../../src-worker/engine/alerts/monitor.ts";
import type { Finding, Progress } from "../../src-worker/engine/alerts/rule-run.ts";
import { keyOf } from "../../src-worker/model/recent.ts";
import type { Reach } from "../backends/backend.ts";
import {
  addAlertEvent,
  findAlert,
  listAlerts,
  type StoredAlert,
  setAlert,
  setChecked,
  shapesOf,
} from "../catalog/alerts.ts";
import { queueNotice } from "../catalog/destinations.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { describeFault } from "../refusal.ts";
import { type Admission, admit, maskingDigest, readingOf } from "./admission.ts";
import { Courier } from "./courier.ts";
import { outcomeOf } from "./notices.ts";
import { Watcher, type WatcherEvents } from "./watcher.ts";

/** Rights also change without a word: on the command line, at a sign-in, through a second gateway. */
const REVIEW_EVERY_MS = 5000;
/** Rules that are made one after another then cost one reading. */
const START_DELAY_MS = 500;
const RESTART_DELAY_MS = 30_000;
/** So many reviews without a finding make a rule unreadable. */
const SILENT_REVIEWS = 24;

/** A rule as it was when its query or its condition was last set. */
interface Entry {
  alert: StoredAlert;
  admission: Admission;
  checkedMs: number | null;
  /** It blocked its thread, and stays out until it is changed. */
  ban?: string;
  silentReviews: number;
}

/** The rules that share one reading of a source. */
interface Post {
  watched: Watched;
  reach: Reach;
  /** By the serial that the thread knows each by. One that leaves and comes back gets another. */
  entries: Map<number, Entry>;
  watcher?: Watcher;
  timer?: NodeJS.Timeout;
}

type Found = [Entry, Finding];

const troubled = (entry: Entry, problem: string): Found => [entry, { problem, remarks: [], changes: [] }];

/** Keeps a thread on each source that has rules, and turns what they find into state and notices. */
export class AlertRunner {
  private readonly entries = new Map<string, Entry>();
  /** By all that a reading depends on, so a change to a source's masking ends the old one. */
  private readonly posts = new Map<string, Post>();
  private readonly courier: Courier;
  private timer: NodeJS.Timeout | undefined;
  /** One thing at a time, so that no finding is taken in under rights that a review has just withdrawn. */
  private queue: Promise<void> = Promise.resolve();
  private nextSerial = 0;
  private isReviewQueued = false;
  private isStopped = false;

  /** `ownUrl` is where the gateway listens. */
  constructor(
    private readonly gateway: Gateway,
    private readonly ownUrl: string,
  ) {
    this.courier = new Courier(gateway);
  }

  start(): void {
    this.timer = setInterval(() => this.enqueue(() => this.keepHouse()), REVIEW_EVERY_MS).unref();
    this.gateway.events.addEventListener("change", this.onChange);
    this.onChange();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.gateway.events.removeEventListener("change", this.onChange);
    this.enqueue(() => this.saveChecked());
    this.isStopped = true;
    await this.queue;
    for (const key of this.posts.keys()) this.close(key);
    await this.courier.stop();
  }

  private readonly onChange = (): void => {
    if (this.isReviewQueued) return;
    this.isReviewQueued = true;
    this.enqueue(() => {
      this.isReviewQueued = false;
      this.courier.wake();
      return this.review();
    });
  };

  private enqueue(work: () => Promise<void>): void {
    if (this.isStopped) return;
    this.queue = this.queue.then(work).catch((error: unknown) => {
      this.gateway.log.error({ error: describeFault(error) }, "keeping the alerts' state failed");
      // What was found may not have been kept, so every rule goes on from what the catalog has.
      for (const key of this.posts.keys()) this.close(key);
      this.entries.clear();
      this.gateway.alertFindings.clear();
    });
  }

  private async keepHouse(): Promise<void> {
    await this.review();
    await this.saveChecked();
    const silent = [...this.entries.values()].filter((entry) => ++entry.silentReviews > SILENT_REVIEWS);
    const problem = "For two minutes the source has not answered, or has only sent its history";
    await this.take(silent.map((entry) => troubled(entry, problem)));
  }

  /** Brings the threads in line with the catalog. */
  private async review(): Promise<void> {
    const { gateway, entries } = this;
    const { publicUrl, basePath } = gateway.settings;
    const home = publicUrl ? new URL(basePath, publicUrl).href : gateway.accounts ? undefined : this.ownUrl;
    const stored = new Map((await listAlerts(gateway.catalog)).map((alert) => [alert.id, alert]));
    for (const [id, { alert }] of entries) {
      if (stored.get(id)?.state.sinceMs === alert.state.sinceMs) continue;
      entries.delete(id);
      gateway.alertFindings.delete(id);
    }
    const admissions = new Map<string, Admission>();
    const wanted = new Map<string, Pick<Post, "watched" | "reach"> & { own: Set<Entry> }>();
    const refusals: Found[] = [];
    for (const [id, own] of stored) {
      const alert = { ...own, home: home ?? own.home };
      const pair = `${alert.source} ${alert.ownerId}`;
      const admission = admissions.get(pair) ?? (await admit(gateway, alert));
      admissions.set(pair, admission);
      const entry: Entry = entries.get(id) ?? { alert, admission, checkedMs: alert.checkedMs, silentReviews: 0 };
      entries.set(id, Object.assign(entry, { alert, admission }));
      const standing = entry.ban === undefined ? admission : { problem: entry.ban };
      if ("problem" in standing) {
        entry.silentReviews = 0;
        refusals.push(troubled(entry, standing.problem));
        continue;
      }
      const watched = { source: standing.source, ...readingOf(standing.source, alert.rule) };
      const key = keyOf([watched, standing.reach]);
      const sharing = wanted.get(key)?.own ?? new Set<Entry>();
      wanted.set(key, { watched, reach: standing.reach, own: sharing.add(entry) });
    }
    for (const key of this.posts.keys()) if (!wanted.has(key)) this.close(key);
    for (const [key, { own, ...reading }] of wanted) {
      const post: Post = this.posts.get(key) ?? { ...reading, entries: new Map() };
      this.posts.set(key, post);
      const { size } = post.entries;
      for (const [serial, entry] of post.entries) if (!own.delete(entry)) post.entries.delete(serial);
      if (own.size > 0 || post.entries.size < size) this.brief(key, post, START_DELAY_MS);
      for (const entry of own) {
        post.entries.set(this.nextSerial++, entry);
        // What another reading found may have been masked otherwise.
        gateway.alertFindings.delete(entry.alert.id);
      }
    }
    await this.take(refusals);
  }

  private close(key: string): void {
    const post = this.posts.get(key);
    clearTimeout(post?.timer);
    post?.watcher?.stop();
    this.posts.delete(key);
  }

  /** Gives the post's thread its rules after a while, and starts it if there is none. */
  private brief(key: string, post: Post, delayMs: number): void {
    const { catalog, settings, log } = this.gateway;
    const whileOpen = (work: () => Promise<void>): void =>
      this.enqueue(async () => (this.posts.get(key) === post ? work() : undefined));
    const on: WatcherEvents = {
      found: (findings) =>
        whileOpen(() => {
          const own = [...post.entries].flatMap(([serial, entry]): Found[] => {
            const finding = findings.get(serial);
            return finding ? [[entry, finding]] : [];
          });
          for (const [entry] of own) entry.silentReviews = 0;
          return this.take(own);
        }),
      failed: (message, culprit, defect) =>
        whileOpen(async () => {
          if (defect) log.error({ error: describeFault(defect) }, "judging alerts failed");
          post.watcher = undefined;
          const guilty = post.entries.get(culprit ?? -1);
          this.brief(key, post, RESTART_DELAY_MS);
          if (!guilty) return this.take([...post.entries.values()].map((entry) => troubled(entry, message)));
          guilty.ban = message;
          return this.review();
        }),
    };
    const tell = async (): Promise<void> => {
      const rules: Progress[] = [];
      for (const [serial, { alert, checkedMs }] of post.entries) {
        const { id, rule, state } = alert;
        const shapes = rule.condition.type === "new_pattern" ? await shapesOf(catalog, id) : null;
        const firedMs = state.isFiring ? state.changedMs : null;
        rules.push({ serial, rule, sinceMs: state.sinceMs, firedMs, checkedMs, shapes });
      }
      post.watcher ??= new Watcher(post.watched, post.reach, settings, on);
      post.watcher.setRules(rules);
    };
    clearTimeout(post.timer);
    post.timer = setTimeout(() => whileOpen(tell), delayMs);
  }

  /** A change of state, its history and its notices are one transaction. */
  private async take(findings: Found[]): Promise<void> {
    const { catalog, accounts, alertFindings } = this.gateway;
    const nowMs = Date.now();
    const weighty = findings.filter(([entry, finding]) => {
      const { problem, remarks, latest } = finding;
      const { id } = entry.alert;
      const kept = problem === null ? alertFindings.get(id)?.latest : undefined;
      alertFindings.set(id, { problem, remarks, latest: latest ?? kept });
      entry.checkedMs = latest?.atMs ?? entry.checkedMs;
      // One person may run several gateways on one data folder, each with other files.
      if ("isAbsent" in entry.admission && !accounts) return false;
      const { events, notices } = outcomeOf(entry.alert, finding, nowMs);
      return events.length + notices.length + finding.changes.length > 0 || finding.shapes !== undefined;
    });
    if (weighty.length === 0) return;
    await catalog.write(async (store) => {
      for (const [entry, finding] of weighty) {
        const [{ id }, { shapes }] = [entry.alert, finding];
        const stored = await findAlert(store, id);
        if (stored?.state.sinceMs !== entry.alert.state.sinceMs) continue;
        const alert = { ...stored, home: entry.alert.home };
        const { state, events, notices } = outcomeOf(alert, finding, nowMs);
        await setAlert(store, id, { state, checkedMs: entry.checkedMs, shapes });
        for (const event of events) await addAlertEvent(store, id, event);
        const masking = "source" in entry.admission ? maskingDigest(entry.admission) : undefined;
        for (const notice of notices) await queueNotice(store, notice, masking);
        entry.alert = { ...alert, state, checkedMs: entry.checkedMs };
      }
    });
    this.courier.wake();
  }

  /** After a restart the rules go on from here. It may lag, since judging a window again changes nothing. */
  private async saveChecked(): Promise<void> {
    const moved = [...this.entries.values()].filter(
      ({ alert, checkedMs }) => (checkedMs ?? 0) > (alert.checkedMs ?? 0),
    );
    if (moved.length === 0) return;
    await this.gateway.catalog.write(async (store) => {
      for (const ms of new Set(moved.map(({ checkedMs }) => checkedMs ?? 0))) {
        const ids = moved.filter(({ checkedMs }) => checkedMs === ms).map(({ alert }) => alert.id);
        await setChecked(store, ids, ms);
      }
    });
  }
}
