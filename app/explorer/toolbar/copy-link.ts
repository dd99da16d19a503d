import { linkTo } from "../../shell/hosting.ts";
import { copyText } from "../clipboard.ts";
import { type ExplorerState, isLive } from "../state/explorer-state.ts";
import { searchOf } from "../state/links.ts";
import type { Explorer, ExplorerStore } from "../state/store.ts";
import { pinned } from "./time-range.ts";

/** What turns a moving range into the one that is on screen now. */
export function pinning({ state, view, nowMs }: Explorer): Partial<ExplorerState> {
  const range = pinned(state, view?.clock ?? { nowMs, timeZone: state.timeZone });
  return { ...range, ...(isLive(state) && { to: String(Date.now()) }), live: false, refresh: "" };
}

export function copyLink(store: ExplorerStore, { pin }: { pin: boolean }): void {
  const explorer = store.getState();
  const isLocal = explorer.input.type === "files";
  const link = linkTo(explorer.route + searchOf(explorer, pin ? pinning(explorer) : {}));
  void copyText(link, isLocal ? "Link (without the files)" : "Link");
}
