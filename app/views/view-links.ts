import type { SavedView } from "../../server/contract/records.ts";
import { URL_VERSION } from "../explorer/state/url.ts";
import { linkTo } from "../shell/hosting.ts";

/** The explorer's query string for a view just as it was saved. */
export function viewSearch({ slug }: SavedView): string {
  return `?${new URLSearchParams({ v: String(URL_VERSION), view: slug })}`;
}

/** Stays the same when the view is renamed or updated. */
export function viewLink({ slug }: SavedView): string {
  return linkTo(`/v/${encodeURIComponent(slug)}`);
}
