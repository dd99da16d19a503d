import { ActionIcon, Badge } from "@mantine/core";
import { IconClockCog } from "@tabler/icons-react";
import { type ReactElement, Suspense, useState } from "react";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import { ScopePicker } from "../../scope/ScopePicker.tsx";
import { AppHeader } from "../../shell/AppHeader.tsx";
import { lazyComponent } from "../../shell/lazy-component.ts";
import { ViewsButton } from "../../views/ViewsButton.tsx";
import { useExplorer, useSetting, useUpdate } from "../state/context.ts";
import { FreshnessControls } from "./FreshnessControls.tsx";
import { ShareMenu } from "./ShareMenu.tsx";
import { SourceMenu } from "./SourceMenu.tsx";
import { TimePicker } from "./TimePicker.tsx";
import classes from "./Toolbar.module.css";

const ClocksDialog = lazyComponent(() => import("./ClocksDialog.tsx"), "ClocksDialog");

function Scope(): ReactElement {
  const record = useExplorer((explorer) => explorer.record);
  const update = useUpdate();
  return <ScopePicker record={record} value={useSetting("scope")} onChange={(scope) => update({ scope })} />;
}

/** It stands out while the link changes any file's times. */
function Clocks(): ReactElement | null {
  const hasFiles = useExplorer(({ source }) => can(source, "needsZone"));
  const clocks = useSetting("clocks");
  const [isOpen, setOpen] = useState(false);
  if (!hasFiles && !clocks) return null;
  const label = clocks ? `Clocks of the files: ${clocks}` : "Clocks of the files";
  return (
    <>
      <ActionIcon
        variant={clocks ? "light" : "default"}
        color="indigo"
        size="input-xs"
        aria-label={label}
        title={label}
        onClick={() => setOpen(true)}
      >
        <IconClockCog size={16} />
      </ActionIcon>
      <Suspense>{isOpen && <ClocksDialog onClose={() => setOpen(false)} />}</Suspense>
    </>
  );
}

export function HeaderControls(): ReactElement {
  const isSnapshot = useExplorer(({ input }) => input.type === "snapshot");
  const description = useExplorer(({ source }) => source.description);
  return (
    <AppHeader>
      <SourceMenu />
      <div className={classes.controls}>
        {isSnapshot ? (
          <Badge color="grape" size="lg" fz="xs">
            {description}
          </Badge>
        ) : (
          <>
            <Scope />
            <Clocks />
            <ViewsButton />
          </>
        )}
        <span className={classes.gap} />
        <TimePicker />
        <FreshnessControls />
        <ShareMenu />
      </div>
    </AppHeader>
  );
}
