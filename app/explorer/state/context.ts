import { createContext, useContext } from "react";
import { useStore } from "zustand";
import type { ExplorerState } from "./explorer-state.ts";
import type { Explorer, ExplorerStore } from "./store.ts";

export const ExplorerContext = createContext<ExplorerStore | null>(null);

export function useExplorerStore(): ExplorerStore {
  const store = useContext(ExplorerContext);
  if (!store) throw new Error("This component belongs inside an explorer");
  return store;
}

/** Components select the least they need: a filter has a few milliseconds to reach the screen. */
export function useExplorer<T>(select: (explorer: Explorer) => T): T {
  return useStore(useExplorerStore(), select);
}

export function useSetting<Key extends keyof ExplorerState>(key: Key): ExplorerState[Key] {
  return useExplorer((explorer) => explorer.state[key]);
}

export function useUpdate(): Explorer["update"] {
  return useExplorer((explorer) => explorer.update);
}

export function useColumns(): string[] {
  return useExplorer((explorer) => explorer.status.columns);
}
