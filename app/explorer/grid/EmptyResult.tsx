import { Button, Stack, Text } from "@mantine/core";
import type { ReactElement } from "react";
import { useCallback } from "react";
import type { View } from "../../../src-worker/engine/api.ts";
import { removeTerm, topLevelTerms } from "../../../src-worker/language/edit-query.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { FEW_ROWS } from "../../../src-worker/model/store-request.ts";
import { UNBOUNDED } from "../../../src-worker/model/time.ts";
import { engine } from "../../engine/client.ts";
import shared from "../shared.module.css";
import { setRange } from "../state/actions.ts";
import { useColumns, useExplorer, useExplorerStore } from "../state/context.ts";
import { isLive } from "../state/explorer-state.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { describeRange, widened } from "../toolbar/time-range.ts";

interface Diagnosis {
  /** The rows in the range, whatever the query. */
  inRange: number;
  /** Each term whose removal finds rows. */
  drops: { term: string; query: string; count: number }[];
}

const MAX_TERMS_TRIED = 6;

async function diagnose(view: View, columns: string[], isStore: boolean, signal: AbortSignal): Promise<Diagnosis> {
  const inRange = await engine.count({ ...view, query: "", rawSql: undefined }, signal);
  // For each try, a large store might have to send all its rows.
  const terms =
    inRange === 0 || (isStore && inRange > FEW_ROWS) ? [] : topLevelTerms(view.query, columns).slice(-MAX_TERMS_TRIED);
  const drops = await Promise.all(
    terms.map(async (term) => {
      const query = removeTerm(view.query, term, columns);
      return { term, query, count: await engine.count({ ...view, query }, signal) };
    }),
  );
  return { inRange, drops: drops.filter(({ count }) => count > 0) };
}

/** Says why there are no rows, and offers the steps that would find some. */
export function EmptyResult(): ReactElement | null {
  const store = useExplorerStore();
  const columns = useColumns();
  const { state, view, status, update } = useExplorer((explorer) => explorer);
  const isStore = status.store !== undefined;
  const ask = useCallback(
    (asked: View, signal: AbortSignal) => diagnose(asked, columns, isStore, signal),
    [columns, isStore],
  );
  const { data } = useAnswer(ask, REST_MS.tool);
  if (!data || !view) return null;

  const isBounded = view.range.from !== null || view.range.to !== null;
  const wider = widened(state, view.range);
  const range = describeRange(state, view.clock);
  let title = "No rows match the query";
  let reason = `The range (${range}) has ${countOf(data.inRange, "row")}, and the query leaves none.`;
  if (data.inRange === 0) {
    title = isLive(state) ? "Waiting for rows" : isBounded ? "No rows in this time range" : "This source has no rows";
    reason =
      status.rows > 0 && isBounded ? `${countOf(status.rows, "row")} lie outside it (${range}).` : `Range: ${range}.`;
    if (status.counts.untimed > 0) reason += " Rows with no time show only under All time.";
    if (status.phase === "cancelled") reason += " Loading was cancelled.";
    if (status.problems.length > 0) reason += " Some streams have problems: see the bar below.";
  }

  return (
    <Stack gap="xs" align="center" ta="center" role="status">
      <Text fw={600}>{title}</Text>
      <Text size="sm" c="dimmed" mb={4}>
        {reason}
      </Text>
      {data.drops.map(({ term, query, count }) => (
        <Button key={term} variant="default" maw="100%" onClick={() => update({ query })}>
          Drop&nbsp;<span className={`${shared.mono} ${shared.clipped}`}>{term}</span>&nbsp;({countOf(count, "row")})
        </Button>
      ))}
      {data.inRange > 0 && data.drops.length === 0 && (
        <Button variant="default" onClick={() => update({ query: "", rawSql: "" })}>
          Clear the query
        </Button>
      )}
      {Object.keys(state.scope).length > 0 && (
        <Button variant="default" onClick={() => update({ scope: {} })}>
          Read the whole source
        </Button>
      )}
      {isBounded && (
        <Button.Group>
          {wider && (
            <Button variant="default" onClick={() => setRange(store, wider.from, wider.to)}>
              Widen the range
            </Button>
          )}
          <Button variant="default" onClick={() => setRange(store, UNBOUNDED, UNBOUNDED)}>
            Show all time
          </Button>
        </Button.Group>
      )}
    </Stack>
  );
}
