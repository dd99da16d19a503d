import { ActionIcon } from "@mantine/core";
import { IconEye } from "@tabler/icons-react";
import { type ReactElement, useEffect, useState } from "react";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { engine } from "../../engine/client.ts";
import { notifyFailure } from "../../shell/notify.ts";
import { useExplorerStore } from "../state/context.ts";
import type { ExplorerStore } from "../state/store.ts";
import { showBadge } from "./tab-badge.ts";
import { countUnseen } from "./unseen.ts";

const NOTIFY_EVERY_MS = 30_000;
const MAX_BODY_LENGTH = 200;

async function newestLine(store: ExplorerStore, signal: AbortSignal): Promise<string> {
  const { view } = store.getState();
  const newest = view && { ...view, order: "newest" as const, asOf: undefined };
  const found = await (newest && engine.rows(newest, "body", 0, 1, signal, { readable: true }).catch(() => null));
  const cell = found?.rows[0]?.cells[0] ?? [];
  return cell
    .map(({ text }) => text)
    .join("")
    .slice(0, MAX_BODY_LENGTH);
}

/** Tells of new matches until the signal aborts, and then takes back all that it showed. */
function watch(store: ExplorerStore, notifies: boolean, signal: AbortSignal): void {
  let hideBadge = (): void => {};
  let notification: Notification | undefined;
  let notifiedMs = Number.NEGATIVE_INFINITY;

  async function notify(count: number): Promise<void> {
    notifiedMs = performance.now();
    const body = await newestLine(store, signal);
    if (signal.aborted) return;
    notification?.close();
    notification = new Notification(`${countOf(count, "new row")} in ${store.getState().record.source.name}`, { body });
    notification.onclick = () => window.focus();
  }

  const report = (count: number): void => {
    hideBadge();
    hideBadge = showBadge(count);
    if (!notifies || performance.now() - notifiedMs < NOTIFY_EVERY_MS) return;
    notify(count).catch((error: unknown) => notifyFailure("The browser raised no notification", error));
  };
  countUnseen(store, report, signal);
  signal.addEventListener("abort", () => {
    hideBadge();
    notification?.close();
  });
}

async function mayNotify(): Promise<boolean> {
  const canAsk = "Notification" in window && isSecureContext;
  if (canAsk && (await Notification.requestPermission()) === "granted") return true;
  const why = canAsk
    ? "The browser blocks them for this site. Allow them in its settings."
    : "This browser has none here. Most offer them only over HTTPS and on localhost.";
  notifyFailure("No notifications", `${why} The tab's title still counts new matches.`);
  return false;
}

/** It exists while the view is live. A hidden tab always counts, and the button adds notifications. */
export function WatchButton(): ReactElement {
  const store = useExplorerStore();
  const [notifies, setNotifies] = useState(false);
  useEffect(() => {
    let hidden: AbortController | undefined;
    const follow = (): void => {
      hidden?.abort();
      hidden = document.hidden ? new AbortController() : undefined;
      if (hidden) watch(store, notifies, hidden.signal);
    };
    follow();
    document.addEventListener("visibilitychange", follow);
    return () => {
      document.removeEventListener("visibilitychange", follow);
      hidden?.abort();
    };
  }, [store, notifies]);
  return (
    <ActionIcon
      variant={notifies ? "light" : "default"}
      color="indigo"
      size="input-xs"
      aria-label="Watch: notify me of new matches"
      title="Notify me of new matches while this tab is hidden"
      aria-pressed={notifies}
      onClick={async () => setNotifies(!notifies && (await mayNotify()))}
    >
      <IconEye size={16} />
    </ActionIcon>
  );
}
