import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useNavigate } from "react-router";
import type { SavedView } from "../../server/contract/records.ts";
import type { ViewInput } from "../catalog/catalog.ts";
import { useCatalog } from "../catalog/hooks.ts";
import { useExplorer, useExplorerStore } from "../explorer/state/context.ts";
import { writeSavedState } from "../explorer/state/url.ts";
import { viewSearch } from "./view-links.ts";

export type ViewLabel = Omit<ViewInput, "state">;

interface ViewActions {
  /** Shows the view as it was last saved. */
  open(view: SavedView): void;
  /** Keeps the screen as it is, without the view. */
  leave(): void;
  create(label: ViewLabel): Promise<void>;
  /** Saves the screen into the view. Like `relabel`, it conflicts when someone else has saved since `view` was read. */
  overwrite(view: SavedView): Promise<void>;
  relabel(view: SavedView, label: ViewLabel): Promise<void>;
  remove(view: SavedView): Promise<void>;
}

/** Read afresh each time that it is shown, since colleagues save views too. */
export function useViews(): UseQueryResult<SavedView[]> {
  const catalog = useCatalog();
  const slug = useExplorer(({ record }) => record.slug);
  return useQuery({ queryKey: ["views", slug], queryFn: () => catalog.listViews(slug), gcTime: 0, staleTime: 0 });
}

export function useViewActions(): ViewActions {
  const store = useExplorerStore();
  const catalog = useCatalog();
  const navigate = useNavigate();

  const screen = (): string => writeSavedState(store.getState().state, store.getState().defaults);
  const isOpen = (view: SavedView): boolean => store.getState().savedView?.slug === view.slug;

  function attach(savedView: SavedView | null): void {
    store.setState({ savedView });
    store.getState().update({ view: savedView?.slug ?? "" }, "replace");
  }

  return {
    open: (view) => void navigate({ search: viewSearch(view) }),
    leave: () => attach(null),
    async create(label): Promise<void> {
      attach(await catalog.createView(store.getState().record.slug, { ...label, state: screen() }));
    },
    async overwrite({ slug, name, description, scope, revision }): Promise<void> {
      attach(await catalog.updateView(slug, { name, description, scope, state: screen() }, revision));
    },
    async relabel(view, label): Promise<void> {
      const saved = await catalog.updateView(view.slug, { ...label, state: view.state }, view.revision);
      // The open view takes the new revision only if it was at the old one, or a colleague's save would go unnoticed.
      const { savedView } = store.getState();
      if (savedView && isOpen(view)) attach(savedView.revision === view.revision ? saved : { ...savedView, ...label });
    },
    async remove(view): Promise<void> {
      await catalog.deleteView(view.slug);
      if (isOpen(view)) attach(null);
    },
  };
}
