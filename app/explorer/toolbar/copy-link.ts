import { hasLocalFiles } from "../../catalog/inputs.ts";
import { linkTo } from "../../shell/hosting.ts";
import { copyText } from "../clipboard.ts";
import { searchOf } from "../state/links.ts";
import type { ExplorerStore } from "../state/store.ts";
import { pinning } from "./time-range.ts";

export function copyLink(store: ExplorerStore, { pin }: { pin: boolean }): void {
  const explorer = store.getState();
  const isLocal = hasLocalFiles(explorer.input);
  // A personal view opens for nobody else, and its slug may spell its name.
  const view = explorer.savedView?.scope === "personal" ? "" : explorer.state.view;
  const link = linkTo(explorer.route + searchOf(explorer, { view, ...(pin && pinning(explorer)) }));
  void copyText(link, isLocal ? "Link (without the files)" : "Link");
}
