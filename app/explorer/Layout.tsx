import { useDocumentTitle } from "@mantine/hooks";
import { memo, type ReactElement, type ReactNode } from "react";
import { ChartBand } from "./chart/ChartBand.tsx";
import { LogsPane } from "./grid/LogsPane.tsx";
import { usePageKeys } from "./keys.ts";
import classes from "./Layout.module.css";
import { SelectionOffer } from "./make-field/SelectionOffer.tsx";
import { onDemand } from "./on-demand.tsx";
import { useExplorer, useExplorerStore, useSetting } from "./state/context.ts";
import type { ExplorerState, Tab } from "./state/explorer-state.ts";
import type { DialogName, Explorer } from "./state/store.ts";
import { Failure, hasFailed } from "./status/Failure.tsx";
import { StatusBar } from "./status/StatusBar.tsx";
import { HeaderControls } from "./toolbar/HeaderControls.tsx";
import { QueryRow } from "./toolbar/QueryRow.tsx";
import { PANEL_ID, TabBar } from "./toolbar/TabBar.tsx";

const DIALOGS: Record<DialogName, (props: { onClose(): void }) => ReactElement> = {
  export: onDemand(() => import("./export/ExportDialog.tsx"), "ExportDialog"),
  snapshot: onDemand(() => import("../snapshots/SnapshotDialog.tsx"), "SnapshotDialog"),
  statements: onDemand(() => import("./dialogs/StatementsDialog.tsx"), "StatementsDialog"),
  sampling: onDemand(() => import("./dialogs/SamplingDialog.tsx"), "SamplingDialog"),
  keys: onDemand(() => import("./dialogs/KeysDialog.tsx"), "KeysDialog"),
};

function OpenDialog(): ReactElement | null {
  const store = useExplorerStore();
  const name = useExplorer(({ dialog }) => dialog);
  const Dialog = name && DIALOGS[name];
  return Dialog && <Dialog onClose={() => store.setState({ dialog: null })} />;
}

const DetailsPanel = onDemand(() => import("./details/DetailsPanel.tsx"), "DetailsPanel");
const ContextPane = onDemand(() => import("./details/ContextPane.tsx"), "ContextPane");
const FacetsPanel = onDemand(() => import("./tools/FacetsPanel.tsx"), "FacetsPanel");
const TimelinePanel = onDemand(() => import("./timeline/TimelinePanel.tsx"), "TimelinePanel");

const PANES: Record<Tab, () => ReactElement | null> = {
  logs: LogsPane,
  patterns: onDemand(() => import("./tools/PatternsPane.tsx"), "PatternsPane"),
  changes: onDemand(() => import("./changes/ChangesPane.tsx"), "ChangesPane"),
  stats: onDemand(() => import("./stats/StatsPane.tsx"), "StatsPane"),
  traces: onDemand(() => import("./traces/TracesPane.tsx"), "TracesPane"),
};

function isSettled(explorer: Explorer): boolean {
  const { opening, status, search, unsettled } = explorer;
  const isBusy = status.phase === "loading" || search?.isCancelled === false;
  return !opening && (hasFailed(explorer) || (!isBusy && unsettled.length === 0));
}

/** `data-settled` tells a test or a benchmark that loading has ended and that all it sees answers the current URL. */
function Frame({ children }: { children: ReactNode }): ReactElement {
  return (
    <div className={classes.frame} data-settled={useExplorer(isSettled)}>
      {children}
    </div>
  );
}

function showsRows({ tab, trace }: ExplorerState): boolean {
  return tab === "logs" || (tab === "traces" && trace !== "");
}

function Results(): ReactElement {
  const tab = useSetting("tab");
  const hasRow = useExplorer(({ state }) => showsRows(state) && state.row !== "");
  const hasContext = useSetting("context") !== "" && hasRow;
  const hasFacets = useSetting("facets");
  const failed = useExplorer(hasFailed);
  const Pane = hasContext ? ContextPane : PANES[tab];
  return (
    <div className={classes.results} id={PANEL_ID} role="tabpanel" aria-labelledby={`tab-${tab}`}>
      {failed ? (
        <Failure />
      ) : (
        <>
          {hasFacets && (
            <aside className={classes.facets} aria-label="Facets">
              <FacetsPanel />
            </aside>
          )}
          <div className={classes.pane}>
            <Pane />
          </div>
          {hasRow && (
            <aside className={classes.details} aria-label="Row details">
              <DetailsPanel />
            </aside>
          )}
        </>
      )}
    </div>
  );
}

function Timeline(): ReactElement | null {
  return useSetting("timeline") ? (
    <aside className={classes.timeline} aria-label="Timeline">
      <TimelinePanel />
    </aside>
  ) : null;
}

export const Layout = memo(function Layout(): ReactElement {
  const name = useExplorer(({ record }) => record.source.name);
  const viewName = useExplorer(({ savedView }) => savedView?.name);
  useDocumentTitle([viewName, name, "Logloupe"].filter(Boolean).join(" · "));
  usePageKeys();
  return (
    <Frame>
      <HeaderControls />
      <main className={classes.main}>
        <QueryRow />
        <ChartBand />
        <TabBar />
        <Results />
        <Timeline />
      </main>
      <StatusBar />
      <OpenDialog />
      <SelectionOffer />
    </Frame>
  );
});
