import { Button } from "@mantine/core";
import { type ReactElement, useEffect, useLayoutEffect, useMemo, useState } from "react";
import { Link } from "react-router";
import type { SourceRecord } from "../../server/contract/records.ts";
import type { Input } from "../../src-worker/engine/api.ts";
import { recheckSession } from "../catalog/hooks.ts";
import { connectedSource } from "../catalog/inputs.ts";
import { engine, useEngineStatus } from "../engine/client.ts";
import { useMemoryBudgetBytes } from "../shell/memory-budget.ts";
import { Layout } from "./Layout.tsx";
import { OpeningPage } from "./OpeningPage.tsx";
import { ExplorerContext } from "./state/context.ts";
import { defaultState } from "./state/defaults.ts";
import { driveEngine } from "./state/drive-engine.ts";
import type { ExplorerStore, Subject } from "./state/store.ts";
import { readState } from "./state/url.ts";
import { useUrlStore } from "./state/use-url-store.ts";

interface Props {
  record: SourceRecord;
  input: Input;
  route: string;
  /** A snapshot's own state, which takes the place of the source's defaults. */
  frozenState?: string;
}

/** Joins the store to the engine. It draws nothing, so that a status many times a second costs no render of note. */
function EngineLink({ store }: { store: ExplorerStore }): null {
  const status = useEngineStatus();
  const memoryBudgetBytes = useMemoryBudgetBytes();
  useLayoutEffect(() => {
    const { columns } = store.getState().status;
    store.setState({ status: columns.join() === status.columns.join() ? { ...status, columns } : status });
  }, [store, status]);
  useLayoutEffect(() => driveEngine(store, engine, memoryBudgetBytes), [store, memoryBudgetBytes]);
  // The worker's requests are its own, so this is how the page learns that the session behind them has ended.
  const trouble = status.error ?? status.reconnecting;
  useEffect(() => void (trouble !== null && recheckSession()), [trouble]);
  return null;
}

function LinkedExplorer({ subject }: { subject: Subject }): ReactElement {
  const { store, error } = useUrlStore(subject);
  if (!store) {
    return (
      <OpeningPage what="link" error={error}>
        <Button component={Link} to={{ search: "" }} variant="default">
          Open {subject.source.name} afresh
        </Button>
      </OpeningPage>
    );
  }
  return (
    <ExplorerContext value={store}>
      <EngineLink store={store} />
      <Layout />
    </ExplorerContext>
  );
}

/** The explorer on one source. Other files, or other credentials, start it anew. */
export function ExplorerRoot({ record, input, route, frozenState }: Props): ReactElement {
  const subject = useMemo((): Subject => {
    const defaults = readState(frozenState ?? "", defaultState(record.source, input));
    return { record, source: connectedSource(record), input, route, defaults };
  }, [record, input, route, frozenState]);
  const [shown, setShown] = useState({ subject, key: 0 });
  if (shown.subject !== subject) setShown({ subject, key: shown.key + 1 });
  return <LinkedExplorer key={shown.key} subject={shown.subject} />;
}
