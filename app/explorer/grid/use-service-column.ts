import { useCallback, useLayoutEffect } from "react";
import { useLocation } from "react-router";
import type { View } from "../../../src-worker/engine/api.ts";
import { engine } from "../../engine/client.ts";
import { useExplorer, useExplorerStore } from "../state/context.ts";
import { originColumn } from "../state/defaults.ts";
import { namesColumns } from "../state/url.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { withField } from "./field-list.ts";

/**
 * Adds a `service` column once the rows turn out to come from several, unless someone has chosen the columns. It is an
 * ordinary column from then on, so the next change writes it into the link.
 */
export function useServiceColumn(): void {
  const store = useExplorerStore();
  const isNamed = namesColumns(new URLSearchParams(useLocation().search));
  const isOpenToIt = useExplorer(
    ({ state, defaults, source, input, savedView, status }) =>
      state.fields === defaults.fields &&
      !source.defaults?.fields &&
      !savedView &&
      input.type !== "snapshot" &&
      status.holdsRows,
  );
  const ask = useCallback(
    (view: View, signal: AbortSignal) => {
      const { source, input } = store.getState();
      return engine.serviceField({ ...view, query: "" }, originColumn(source, input), signal);
    },
    [store],
  );
  const isWanted = isOpenToIt && !isNamed;
  const { data: field, fresh } = useAnswer(isWanted ? ask : null, REST_MS.tool);
  useLayoutEffect(() => {
    if (!isWanted || !fresh || !field) return;
    store.setState(({ state }) => ({ state: { ...state, fields: withField(state.fields, field) } }));
  }, [store, isWanted, fresh, field]);
}
