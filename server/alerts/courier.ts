import { UNIT_MS } from "../../src-worker/model/time.ts";
import { Doorbell, sleep } from "../../src-worker/model/waiting.ts";
import { addAlertEvent, findAlert } from "../catalog/alerts.ts";
import { recordEvent } from "../catalog/audit.ts";
import {
  claimNotice,
  dueNotices,
  listDestinations,
  type QueuedNotice,
  removeNotice,
  updateNotice,
} from "../catalog/destinations.ts";
import { NOTICE_VERSION, type Notice } from "../contract/alerts.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { describeFault } from "../refusal.ts";
import { admit, maskingDigest } from "./admission.ts";
import { withoutLogText } from "./notices.ts";
import { FORMATS, POST_TIMEOUT_MS, post } from "./post.ts";

const LOOK_EVERY_MS = 1000;
const MAX_PAUSE_MS = UNIT_MS.m;
const GIVE_UP_MS = UNIT_MS.d;
/** An attempt that a stop cuts off is made again, so it gets a moment to finish. */
const GRACE_MS = 2000;
const AUTHOR = { actor: "alerts", address: "" };

/** Delivers the catalog's notices, one at a time to each destination. A notice leaves the catalog only after that. */
export class Courier {
  private readonly bell = new Doorbell();
  private readonly stopped = new AbortController();
  private readonly cutOff = new AbortController();
  /** By destination. */
  private readonly underWay = new Map<string, Promise<void>>();
  private readonly running: Promise<void>;

  constructor(private readonly gateway: Gateway) {
    this.running = this.run().catch(() => {});
  }

  wake(): void {
    this.bell.ring();
  }

  async stop(): Promise<void> {
    this.stopped.abort();
    await this.running;
    const timer = setTimeout(() => this.cutOff.abort(), GRACE_MS);
    await Promise.all(this.underWay.values());
    clearTimeout(timer);
  }

  private async run(): Promise<void> {
    const { catalog, log } = this.gateway;
    const complain = (error: unknown): void => log.error({ error: describeFault(error) }, "delivering a notice failed");
    for (; ; await this.bell.wait(this.stopped.signal, LOOK_EVERY_MS)) {
      for (const { destinationId, id } of (await dueNotices(catalog, Date.now()).catch(complain)) ?? []) {
        if (this.underWay.has(destinationId)) continue;
        const attempt = this.attempt(id).catch((error: unknown) => {
          complain(error);
          return sleep(LOOK_EVERY_MS);
        });
        const done = (): void => void (this.underWay.delete(destinationId) && this.wake());
        this.underWay.set(destinationId, attempt.then(done));
      }
    }
  }

  /** A notice may wait for hours, and its log text goes out only if the owner's rights and the masking still allow it. */
  private async allowedPart({ notice, alertId, masking }: QueuedNotice): Promise<Notice> {
    if (notice.lines.length + notice.groups.length === 0) return notice;
    const alert = await findAlert(this.gateway.catalog, alertId);
    const admission = alert && (await admit(this.gateway, alert));
    return admission && "source" in admission && maskingDigest(admission) === masking ? notice : withoutLogText(notice);
  }

  private async attempt(id: number): Promise<void> {
    const { catalog, log } = this.gateway;
    const queued = await catalog.write((store) => claimNotice(store, id, Date.now() + POST_TIMEOUT_MS + GRACE_MS));
    const destination = (await listDestinations(catalog)).find((one) => one.id === queued?.destinationId);
    if (!queued || !destination) return;
    const { notice, alertId, attempts, isDelivered } = queued;
    const error =
      notice.version === NOTICE_VERSION
        ? await post(destination, await this.allowedPart(queued), this.cutOff.signal)
        : `The notice has version ${notice.version}, and this release sends version ${NOTICE_VERSION}`;
    const nowMs = Date.now();
    const what = `"${notice.status}" to ${destination.name}`;
    await catalog.write(async (store) => {
      if (error === null) {
        const { repeatMs } = FORMATS[destination.kind];
        const isOpen = notice.status === "firing" || notice.status === "unreadable";
        if (repeatMs && isOpen) await updateNotice(store, id, { isDelivered: true, dueMs: nowMs + repeatMs, error });
        else await removeNotice(store, queued);
        if (isDelivered) return;
        await addAlertEvent(store, alertId, { type: "delivered", text: `Sent ${what}` });
        const detail = `${notice.rule.name}: ${what}`;
        await recordEvent(store, { ...AUTHOR, action: "alert.notify", target: notice.rule.source, detail });
      } else if (this.cutOff.signal.aborted) await updateNotice(store, id, { dueMs: nowMs });
      else if (!isDelivered && nowMs - queued.queuedMs > GIVE_UP_MS) {
        await removeNotice(store, queued);
        await addAlertEvent(store, alertId, {
          type: "undelivered",
          text: `Gave up sending ${what} after a day. ${error}`,
        });
      } else {
        const dueMs = nowMs + Math.min(MAX_PAUSE_MS, LOOK_EVERY_MS * 2 ** attempts);
        await updateNotice(store, id, { attempts: attempts + 1, dueMs, error: `${destination.name}: ${error}` });
        if (attempts > 0 || isDelivered) return;
        log.warn({ destination: destination.name, error }, "a notice was not delivered");
        await addAlertEvent(store, alertId, {
          type: "undelivered",
          text: `Could not send ${what}, and keeps trying. ${error}`,
        });
      }
    });
  }
}
