import { Button, Popover } from "@mantine/core";
import { IconBookmark, IconBookmarkFilled } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import { onDemand } from "../explorer/on-demand.tsx";
import shared from "../explorer/shared.module.css";
import { useExplorer } from "../explorer/state/context.ts";
import { differsFromView } from "../explorer/state/links.ts";
import type { ViewTask } from "./ViewDialog.tsx";
import classes from "./Views.module.css";

const ViewList = onDemand(() => import("./ViewList.tsx"), "ViewList");
const ViewDialog = onDemand(() => import("./ViewDialog.tsx"), "ViewDialog");

export function ViewsButton(): ReactElement {
  const name = useExplorer(({ savedView }) => savedView?.name);
  const differs = useExplorer(differsFromView);
  const [opened, setOpened] = useState(false);
  const [task, setTask] = useState<ViewTask | null>(null);
  const Icon = name ? IconBookmarkFilled : IconBookmark;
  return (
    <>
      <Popover opened={opened} onChange={setOpened} position="bottom-start" width={360} trapFocus returnFocus>
        <Popover.Target>
          <Button
            variant="default"
            className={classes.button}
            aria-label={name ? `Views: ${name}${differs ? ", changed" : ""}` : "Views"}
            leftSection={<Icon size={14} />}
            rightSection={differs && <span className={classes.changed}>changed</span>}
            onClick={() => setOpened(!opened)}
          >
            <span className={shared.clipped}>{name ?? "Views"}</span>
          </Button>
        </Popover.Target>
        <Popover.Dropdown p={0}>
          <ViewList
            onDone={(next) => {
              setOpened(false);
              setTask(next ?? null);
            }}
          />
        </Popover.Dropdown>
      </Popover>
      {task && <ViewDialog task={task} onNext={setTask} onClose={() => setTask(null)} />}
    </>
  );
}
