import { ActionIcon, Button, Menu } from "@mantine/core";
import { IconCheck, IconChevronDown, IconPlayerPause, IconPlayerPlay, IconRefresh } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { pauseTail, resumeTail, toggleLive } from "../state/actions.ts";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import { isLive } from "../state/explorer-state.ts";
import { WatchButton } from "../watch/WatchButton.tsx";
import classes from "./Toolbar.module.css";

const INTERVALS = ["", "5s", "10s", "30s", "1m", "5m"];

function RefreshControl(): ReactElement {
  const refresh = useSetting("refresh");
  const { reload, update } = useExplorerStore().getState();
  return (
    <div className={classes.joined}>
      <ActionIcon variant="default" size={30} aria-label="Refresh" title="Refresh" onClick={reload}>
        <IconRefresh size={15} />
      </ActionIcon>
      <Menu position="bottom-end">
        <Menu.Target>
          <Button variant="default" px={5} aria-label={`Auto-refresh: ${refresh || "off"}`}>
            {refresh}
            <IconChevronDown size={12} />
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          {INTERVALS.map((interval) => (
            <Menu.Item
              key={interval}
              rightSection={interval === refresh && <IconCheck size={14} />}
              onClick={() => update({ refresh: interval })}
            >
              {interval ? `Refresh every ${interval}` : "No auto-refresh"}
            </Menu.Item>
          ))}
        </Menu.Dropdown>
      </Menu>
    </div>
  );
}

function PauseButton(): ReactElement {
  const store = useExplorerStore();
  const isPaused = useExplorer(({ pause }) => pause !== null);
  const isFollowing = useExplorer(({ status }) => status.phase === "following");
  const Icon = isPaused ? IconPlayerPlay : IconPlayerPause;
  return (
    <Button
      variant="default"
      className={classes.pause}
      px={0}
      flex="none"
      leftSection={<Icon size={14} />}
      disabled={!isFollowing && !isPaused}
      onClick={() => (isPaused ? resumeTail(store) : pauseTail(store, "user"))}
    >
      {isPaused ? "Resume" : "Pause"}
    </Button>
  );
}

/** Refresh, auto-refresh and live tail. Dropped files and snapshots never change, so they have none. */
export function FreshnessControls(): ReactElement | null {
  const store = useExplorerStore();
  const live = useExplorer(({ state }) => isLive(state));
  const isStalled = useExplorer(
    ({ status }) => status.reconnecting !== null || ["failed", "cancelled"].includes(status.phase),
  );
  if (["files", "snapshot"].includes(store.getState().input.type)) return null;
  return (
    <>
      {live && <WatchButton />}
      {live ? <PauseButton /> : <RefreshControl />}
      <Button
        variant={live ? "light" : "default"}
        color={isStalled ? "yellow" : "green"}
        title={live && isStalled ? "No new rows are coming in" : undefined}
        flex="none"
        aria-pressed={live}
        leftSection={<i className={classes.liveDot} data-on={(live && !isStalled) || undefined} />}
        onClick={() => toggleLive(store, !live)}
      >
        Live
      </Button>
    </>
  );
}
