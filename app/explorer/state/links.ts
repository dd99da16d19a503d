import type { SavedView } from "../../../server/contract/records.ts";
import { hasStatus } from "../../catalog/api-error.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import type { ExplorerState } from "./explorer-state.ts";
import type { Explorer, Reading, Subject } from "./store.ts";
import { readState, writeSavedState, writeState } from "./url.ts";

/** What the URL's values are laid over. */
function baseState(defaults: ExplorerState, savedView: SavedView | null): ExplorerState {
  return savedView ? { ...readState(savedView.state, defaults), view: savedView.slug } : defaults;
}

export function searchOf({ state, defaults, savedView }: Explorer, patch: Partial<ExplorerState> = {}): string {
  return `?${writeState({ ...state, ...patch }, defaults, baseState(defaults, savedView))}`;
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
