import { useEffect, useRef } from "react";
import { useExplorerStore } from "./state/context.ts";
import type { ExplorerState } from "./state/explorer-state.ts";

/** By `KeyboardEvent.key`. A handler returns false to leave the key to the browser. */
type KeyHandlers = Record<string, (event: KeyboardEvent) => unknown>;

const TAKES_KEYS = "input, textarea, select, [contenteditable], [role=dialog], [role=menu], [role=listbox]";

/** Single keys that work anywhere on the page, except while the user types or has a dialog or a menu open. */
export function useKeys(handlers: KeyHandlers): void {
  const latest = useRef(handlers);
  latest.current = handlers;
  useEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.target instanceof Element && event.target.closest(TAKES_KEYS)) return;
      const handler = latest.current[event.key];
      if (handler && handler(event) !== false) event.preventDefault();
    }
    document.addEventListener("keydown", onKeyDown);
    return () => document.removeEventListener("keydown", onKeyDown);
  }, []);
}

export function focusLogs(): void {
  document.querySelector<HTMLElement>("[role=grid]")?.focus({ preventScroll: true });
}

export function usePageKeys(): void {
  const store = useExplorerStore();
  const { update } = store.getState();
  const state = (): ExplorerState => store.getState().state;
  useKeys({
    "/": () => document.querySelector<HTMLElement>("[aria-label=Query]")?.focus(),
    "?": () => store.setState({ dialog: "keys" }),
    w: () => update({ wrap: !state().wrap }),
    r: () => update({ raw: !state().raw }),
    f: () => update({ facets: !state().facets }),
    M: () => update({ timeline: !state().timeline }, "replace"),
    c: () => state().row !== "" && update({ context: state().context ? "" : "stream" }),
    1: () => update({ tab: "logs" }),
    2: () => update({ tab: "patterns" }),
    3: () => update({ tab: "changes" }),
    4: () => update({ tab: "stats" }),
    5: () => update({ tab: "traces" }),
    Escape: () => {
      if (state().row === "") return false;
      if (state().context) return update({ context: "" });
      update({ row: "" }, "replace");
      focusLogs();
    },
  });
}
