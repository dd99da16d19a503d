import { Button } from "@mantine/core";
import { IconArrowDown, IconArrowUp } from "@tabler/icons-react";
import { memo, type ReactElement, useEffect, useState } from "react";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { engine } from "../../engine/client.ts";
import { resumeTail } from "../state/actions.ts";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import classes from "./Grid.module.css";

const RECOUNT_MS = 500;

/** The matches that have arrived since the pause. */
function useNewRows(): number {
  const view = useExplorer((explorer) => explorer.view);
  const store = useExplorerStore();
  const [newRows, setNewRows] = useState(0);
  useEffect(() => {
    if (!view) return;
    const stop = new AbortController();
    let counted: number | undefined;
    let isCounting = false;
    const timer = setInterval(async () => {
      const { mark } = store.getState().status;
      if (isCounting || mark === counted) return;
      isCounting = true;
      const counts = [{ ...view, asOf: undefined }, view].map((each) => engine.count(each, stop.signal));
      // A source that fails says so in the status bar; the last figure stands until it is back.
      const [all, shown] = await Promise.all(counts).catch(() => []);
      isCounting = false;
      if (all === undefined || shown === undefined) return;
      counted = mark;
      setNewRows(Math.max(0, all - shown));
    }, RECOUNT_MS);
    return () => {
      stop.abort();
      clearInterval(timer);
    };
  }, [store, view]);
  return newRows;
}

function ResumeButton(): ReactElement {
  const store = useExplorerStore();
  const order = useSetting("order");
  const newRows = useNewRows();
  const Arrow = order === "newest" ? IconArrowUp : IconArrowDown;
  return (
    <div className={classes.paused}>
      <Button size="compact-xs" px="sm" radius="xl" leftSection={<Arrow size={14} />} onClick={() => resumeTail(store)}>
        Paused · {countOf(newRows, "new row")}
      </Button>
    </div>
  );
}

export const PausedBadge = memo(function PausedBadge(): ReactElement | null {
  return useExplorer(({ pause }) => pause !== null) ? <ResumeButton /> : null;
});
