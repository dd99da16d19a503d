import { Button, Menu } from "@mantine/core";
import { IconCamera, IconDownload, IconLink, IconPin, IconShare2 } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { useExplorer, useExplorerStore } from "../state/context.ts";
import { copyLink } from "./copy-link.ts";
import classes from "./Toolbar.module.css";
import { movesWithTime } from "./time-range.ts";

function Items(): ReactElement {
  const store = useExplorerStore();
  const moves = useExplorer(({ state }) => movesWithTime(state));
  const hasView = useExplorer(({ view }) => view !== null);
  return (
    <>
      <Menu.Item leftSection={<IconLink size={15} />} onClick={() => copyLink(store, { pin: false })}>
        Copy link
      </Menu.Item>
      {moves && (
        <Menu.Item leftSection={<IconPin size={15} />} onClick={() => copyLink(store, { pin: true })}>
          Copy link with the time pinned
        </Menu.Item>
      )}
      <Menu.Divider />
      <Menu.Item
        leftSection={<IconDownload size={15} />}
        disabled={!hasView}
        onClick={() => store.setState({ dialog: "export" })}
      >
        Export…
      </Menu.Item>
      <Menu.Item leftSection={<IconCamera size={15} />} onClick={() => store.setState({ dialog: "snapshot" })}>
        Snapshots…
      </Menu.Item>
    </>
  );
}

export function ShareMenu(): ReactElement {
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <Button variant="default" className={classes.share} aria-label="Share" leftSection={<IconShare2 size={15} />}>
          Share
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Items />
      </Menu.Dropdown>
    </Menu>
  );
}
