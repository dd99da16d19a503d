import type { SavedView } from "../../../server/contract/records.ts";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import { PART_COLUMN } from "../../../src-worker/model/kinds/merged.ts";
import { pickedParts, pickedSlug, scopeOfPart, withScopeOfPart } from "../../../src-worker/model/source/parts.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { floorToMs, UNBOUNDED, UNIT_MS } from "../../../src-worker/model/time.ts";
import { hasStatus } from "../../catalog/api-error.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import { explorerRoute } from "../../shell/hosting.ts";
import type { ExplorerState } from "./explorer-state.ts";
import type { Explorer, Reading, Subject } from "./store.ts";
import { readState, SCOPE_PREFIX, URL_VERSION, writeSavedState, writeState } from "./url.ts";

/** What the URL's values are laid over. */
function baseState(defaults: ExplorerState, savedView: SavedView | null): ExplorerState {
  return savedView ? { ...readState(savedView.state, defaults), view: savedView.slug } : defaults;
}

export function searchOf({ state, defaults, savedView }: Explorer, patch: Partial<ExplorerState> = {}): string {
  return `?${writeState({ ...state, ...patch }, defaults, baseState(defaults, savedView))}`;
}

/** Files open on all time, which a table or a cluster would be slow to answer. Their own times stand in for it. */
function boundedRange({ state: { from, to }, status: { extent } }: Explorer): { from: string; to: string } {
  if (from !== UNBOUNDED || !extent?.from || !extent.to) return { from, to };
  const isRecent = Date.now() - floorToMs(extent.to) < UNIT_MS.h;
  const end = to !== UNBOUNDED ? to : isRecent ? "now" : String(floorToMs(extent.to));
  return { from: String(floorToMs(extent.from)), to: end };
}

/** The explorer on these sources together, with the query, the range and the choice within each that it has now. */
export function mergeRoute(explorer: Explorer, slugs: string[], added?: Source): string {
  const { record, state } = explorer;
  const range = added && !can(added, "ignoresRange") ? boundedRange(explorer) : { from: state.from, to: state.to };
  const params = new URLSearchParams({
    v: String(URL_VERSION),
    query: state.query,
    ...range,
    timeZone: state.timeZone,
  });
  if (state.live) params.set("live", "true");
  const { [PART_COLUMN]: _shown, ...within } = state.scope;
  const all = can(record.source, "merges") ? within : withScopeOfPart({}, record.slug, state.scope);
  const removed = pickedParts(record.slug)?.filter((slug) => !slugs.includes(slug)) ?? [];
  const ofParts = removed.reduce((scope, slug) => withScopeOfPart(scope, slug, {}), all);
  for (const [key, values] of Object.entries(slugs.length === 1 ? scopeOfPart(ofParts, pickedSlug(slugs)) : ofParts))
    for (const value of values) params.append(SCOPE_PREFIX + key, value);
  return `${explorerRoute(pickedSlug(slugs))}?${params}`;
}

export function differsFromView({ state, defaults, savedView }: Explorer): boolean {
  return (
    savedView !== null && writeSavedState(state, defaults) !== writeSavedState(baseState(defaults, savedView), defaults)
  );
}

async function findView(params: URLSearchParams, catalog: Catalog): Promise<SavedView | null> {
  const slug = params.get("view");
  if (!slug) return null;
  try {
    return await catalog.getView(slug);
  } catch (error) {
    const standsAlone = params.has("v") && params.has("columns");
    if (standsAlone && (hasStatus(error, 403) || hasStatus(error, 404))) return null;
    throw error;
  }
}

/** What a link means, with the saved view that it names. A view that is already `known` is not fetched again. */
export async function readLink(
  search: string,
  { defaults, source }: Subject,
  catalog: Catalog,
  known: SavedView | null,
): Promise<Reading> {
  let params = new URLSearchParams(search);
  if (source.dialect && !params.has("v")) {
    const { upgradeLink } = await import("../../../src-worker/telescope/upgrade-link.ts");
    params = upgradeLink(params, source);
  }
  const savedView = known?.slug === params.get("view") ? known : await findView(params, catalog);
  const state = readState(params.toString(), baseState(defaults, savedView));
  return { state: { ...state, view: savedView?.slug ?? "" }, savedView };
}
