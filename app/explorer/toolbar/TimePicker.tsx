import { ActionIcon, Button, Popover } from "@mantine/core";
import { IconChevronLeft, IconChevronRight, IconClock, IconZoomOut } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import { localTimeZone, UNBOUNDED } from "../../../src-worker/model/time.ts";
import { useKeys } from "../keys.ts";
import shared from "../shared.module.css";
import { setRange } from "../state/actions.ts";
import { useExplorerStore, useSetting } from "../state/context.ts";
import { isLive, isRelative } from "../state/explorer-state.ts";
import { TimeForm } from "./TimeForm.tsx";
import classes from "./Toolbar.module.css";
import { describeRange, stepped, widened } from "./time-range.ts";

const BROWSER_ZONE = localTimeZone();
const STEPS = [
  { direction: -1, name: "Step back", key: "[", icon: IconChevronLeft },
  { direction: 1, name: "Step forward", key: "]", icon: IconChevronRight },
] as const;

export function TimePicker(): ReactElement {
  const store = useExplorerStore();
  const range = { from: useSetting("from"), to: useSetting("to") };
  const timeZone = useSetting("timeZone");
  const [opened, setOpened] = useState(false);
  const clock = { nowMs: Date.now(), timeZone };
  const label = describeRange(range, clock);

  /** It starts from the state and not from the view, which lags behind a second click. */
  function step(direction: 1 | -1): void {
    const { state, nowMs } = store.getState();
    const shownMs = isLive(state) ? Date.now() : (state.now ?? nowMs);
    const next = stepped(state, direction, { nowMs: isRelative(state) ? shownMs : Date.now(), timeZone });
    if (next) setRange(store, next.from, next.to);
  }
  useKeys({ "[": () => step(-1), "]": () => step(1) });
  const steps = STEPS.map(({ direction, name, key, icon: Arrow }) => (
    <ActionIcon
      key={name}
      variant="default"
      w={24}
      miw={24}
      h={30}
      aria-label={name}
      title={`${name} (${key})`}
      disabled={!stepped(range, direction, clock)}
      onClick={() => step(direction)}
    >
      <Arrow size={15} />
    </ActionIcon>
  ));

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
          <TimeForm steps={steps} onDone={() => setOpened(false)} />
        </Popover.Dropdown>
      </Popover>
      {steps}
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
