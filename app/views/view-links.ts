import type { SavedView } from "../../server/contract/records.ts";
import { URL_VERSION } from "../explorer/state/url.ts";
import { explorerRoute, linkTo } from "../shell/hosting.ts";

/** The explorer's query string for a view just as it was saved. */
export function viewSearch({ slug }: SavedView): string {
  return `?${new URLSearchParams({ v: String(URL_VERSION), view: slug })}`;
}

/**
 * Stays the same when the view is renamed or updated. A personal view opens for nobody else, and its slug may spell its
 * name, so its link holds the state instead.
 */
export function viewLink({ slug, scope, source, state }: SavedView): string {
  return linkTo(scope === "personal" ? `${explorerRoute(source)}?${state}` : `/v/${encodeURIComponent(slug)}`);
}
