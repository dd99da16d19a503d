import { ActionIcon, Button, Popover } from "@mantine/core";
import { IconClock, IconZoomOut } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import { localTimeZone, UNBOUNDED } from "../../../src-worker/model/time.ts";
import shared from "../shared.module.css";
import { setRange } from "../state/actions.ts";
import { useExplorerStore, useSetting } from "../state/context.ts";
import { TimeForm } from "./TimeForm.tsx";
import classes from "./Toolbar.module.css";
import { describeRange, widened } from "./time-range.ts";

const BROWSER_ZONE = localTimeZone();

export function TimePicker(): ReactElement {
  const store = useExplorerStore();
  const range = { from: useSetting("from"), to: useSetting("to") };
  const timeZone = useSetting("timeZone");
  const [opened, setOpened] = useState(false);
  const label = describeRange(range, { nowMs: Date.now(), timeZone });

  function zoomOut(): void {
    const { view } = store.getState();
    const wider = view && widened(range, view.range);
    if (wider) setRange(store, wider.from, wider.to);
  }

  return (
    <div className={classes.joined}>
      <Popover opened={opened} onChange={setOpened} position="bottom-end" trapFocus returnFocus>
        <Popover.Target>
          <Button
            variant="default"
            className={classes.range}
            aria-label={`Time range: ${label}`}
            leftSection={<IconClock size={15} />}
            rightSection={
              timeZone !== BROWSER_ZONE && <span className={shared.dimmed}>{timeZone.split("/").at(-1)}</span>
            }
            onClick={() => setOpened(!opened)}
          >
            <span className={shared.clipped}>{label}</span>
          </Button>
        </Popover.Target>
        <Popover.Dropdown p={0}>
          <TimeForm onDone={() => setOpened(false)} />
        </Popover.Dropdown>
      </Popover>
      <ActionIcon
        variant="default"
        size={30}
        aria-label="Zoom out"
        title="Zoom out"
        disabled={range.from === UNBOUNDED}
        onClick={zoomOut}
      >
        <IconZoomOut size={15} />
      </ActionIcon>
    </div>
  );
}
