import { Popover, Stack, Text } from "@mantine/core";
import { IconAlertTriangle, IconInfoCircle } from "@tabler/icons-react";
import type { ReactElement } from "react";
import type { Status } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { engine, useRunawayPattern } from "../../engine/client.ts";
import { formatBytes } from "../numbers.ts";
import shared from "../shared.module.css";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import { isLive, pinnedNow } from "../state/explorer-state.ts";
import type { DialogName, LongSearch } from "../state/store.ts";
import { type Notice, noticesOf } from "./notices.ts";
import classes from "./StatusBar.module.css";

function describeLoad({ phase, progress, rows, bytesRead, holdsRows, reconnecting, store }: Status): string {
  if (store?.isPaged && phase === "ready") return `Queried in ${store.name}`;
  const state = {
    loading: `Loading${progress === null ? "" : ` ${Math.floor(progress * 100)}%`}`,
    following: reconnecting === null ? "Following" : "Interrupted",
    cancelled: "Cancelled",
    failed: "Failed",
    ready: holdsRows ? "" : "Queried in ClickHouse",
  }[phase];
  const amounts = holdsRows ? [`${countOf(rows, "row")} loaded`, formatBytes(bytesRead)] : [];
  return [state, ...amounts].filter(Boolean).join(" · ");
}

function describeSearch({ share, isCancelled }: LongSearch): string {
  return `${isCancelled ? "Search cancelled at" : "Searching"} ${Math.floor(share * 100)}%`;
}

function NoticeButton({ notice: { tone, summary, details } }: { notice: Notice }): ReactElement {
  const Icon = tone === "info" ? IconInfoCircle : IconAlertTriangle;
  return (
    <Popover position="top-start" width={440}>
      <Popover.Target>
        <button type="button" className={`${shared.plain} ${classes.notice}`} data-tone={tone}>
          <Icon size={13} />
          <span className={shared.clipped}>{summary}</span>
        </button>
      </Popover.Target>
      <Popover.Dropdown mah="60dvh" style={{ overflow: "auto", overflowWrap: "anywhere" }}>
        <Stack gap={6}>
          {[...new Set(details)].map((text) => (
            <Text key={text} size="sm">
              {text}
            </Text>
          ))}
        </Stack>
      </Popover.Dropdown>
    </Popover>
  );
}

/** One line of a fixed height, so that a notice never moves the rows. */
export function StatusBar(): ReactElement {
  const store = useExplorerStore();
  const status = useExplorer((explorer) => explorer.status);
  const failed = useExplorer(({ failure }) => failure !== null);
  const live = useExplorer(({ state }) => isLive(state));
  const search = useExplorer((explorer) => explorer.search);
  const { source, reload } = store.getState();
  const pinnedNowMs = useExplorer(({ state }) => pinnedNow(state));
  const notices = noticesOf({
    status,
    source,
    pinnedNowMs,
    timeZone: useSetting("timeZone"),
    runaway: useRunawayPattern(),
  });
  const isLoading = status.phase === "loading" && !failed;

  const action = (label: string, onClick: () => void): ReactElement => (
    <button type="button" className={shared.link} onClick={onClick}>
      {label}
    </button>
  );
  const opens =
    (dialog: DialogName): (() => void) =>
    () =>
      store.setState({ dialog });

  return (
    <footer className={classes.bar}>
      {isLoading && (
        <progress className={classes.progress} aria-label="Loading the logs" value={status.progress ?? undefined} />
      )}
      {search?.isCancelled === false && !isLoading && (
        <progress className={classes.progress} aria-label="Searching" value={search.share} />
      )}
      {search && <span className={classes.load}>{describeSearch(search)}</span>}
      {search &&
        action(search.isCancelled ? "Resume search" : "Cancel search", () =>
          store.setState({ search: { ...search, isCancelled: !search.isCancelled } }),
        )}
      {!failed && <span className={classes.load}>{describeLoad(status)}</span>}
      {isLoading && action("Cancel", () => void engine.cancel())}
      {(status.phase === "cancelled" || status.isStale) && action("Load again", reload)}
      <div className={classes.notices}>
        {notices.map((notice) => (
          <NoticeButton key={notice.id} notice={notice} />
        ))}
      </div>
      {live && status.holdsRows && action("Sampling…", opens("sampling"))}
      {(!status.holdsRows || status.store) && action("Show SQL", opens("statements"))}
    </footer>
  );
}
