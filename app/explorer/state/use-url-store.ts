import { useWindowEvent } from "@mantine/hooks";
import { startTransition, useLayoutEffect, useRef, useState } from "react";
import { NavigationType, useLocation, useNavigate, useNavigationType } from "react-router";
import { useCatalog } from "../../catalog/hooks.ts";
import { readLink, searchOf } from "./links.ts";
import { createExplorerStore, type ExplorerStore, type Subject } from "./store.ts";

/** Marks the history entries that the store wrote, whose state it has already. */
const OWN_ENTRY = "explorer";
const READING_URL = "url";

function markReading(store: ExplorerStore, reading: boolean): void {
  const others = store.getState().unsettled.filter((part) => part !== READING_URL);
  store.setState({ unsettled: reading ? [...others, READING_URL] : others });
}

/** A store that mirrors the URL both ways. It is null until the first URL has been read. */
export function useUrlStore(subject: Subject): { store: ExplorerStore | null; error: unknown } {
  const location = useLocation();
  const isReturn = useNavigationType() === NavigationType.Pop;
  const isOwnEntry = !isReturn && location.state === OWN_ENTRY;
  const catalog = useCatalog();
  const navigate = useNavigate();
  const latestNavigate = useRef(navigate);
  latestNavigate.current = navigate;
  const made = useRef<ExplorerStore | null>(null);
  // The entries since the last link that was opened. Back and Forward among them keep the marks, which are work
  // rather than a place.
  const visited = useRef(new Set<string>()).current;
  const [result, setResult] = useState<ReturnType<typeof useUrlStore>>({ store: null, error: null });
  // The router renders in a transition. A Back that undoes an entry before it was rendered leaves its location as it was.
  const [returns, setReturns] = useState(0);
  useWindowEvent("popstate", () => startTransition(() => setReturns((count) => count + 1)));

  useLayoutEffect(() => {
    const store = made.current;
    const keepsMarks = isReturn && visited.has(location.search);
    if (!isOwnEntry && !keepsMarks) visited.clear();
    visited.add(location.search);
    if (store && isOwnEntry) return markReading(store, false);
    if (store) markReading(store, true);
    let superseded = false;
    readLink(location.search, subject, catalog, (isReturn && store?.getState().savedView) || null).then(
      (reading) => {
        if (superseded) return;
        const before = store?.getState();
        before?.adopt(reading, isReturn);
        if (before && keepsMarks) {
          const { marks, highlights, timeline } = before.state;
          before.update({ marks, highlights, timeline }, "replace");
        }
        made.current ??= createExplorerStore({ ...subject, ...reading }, (explorer, replace) => {
          void latestNavigate.current({ search: searchOf(explorer) }, { replace, state: OWN_ENTRY });
        });
        markReading(made.current, false);
        // As a transition, the explorer's first render is done in slices.
        startTransition(() => setResult({ store: made.current, error: null }));
      },
      (error: unknown) => superseded || setResult({ store: null, error }),
    );
    return () => {
      superseded = true;
    };
  }, [location, returns, isReturn, isOwnEntry, subject, catalog, visited]);

  return result;
}
