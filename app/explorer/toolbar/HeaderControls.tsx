import { Badge } from "@mantine/core";
import type { ReactElement } from "react";
import { ScopePicker } from "../../scope/ScopePicker.tsx";
import { AppHeader } from "../../shell/AppHeader.tsx";
import { ViewsButton } from "../../views/ViewsButton.tsx";
import { useExplorer, useSetting, useUpdate } from "../state/context.ts";
import { FreshnessControls } from "./FreshnessControls.tsx";
import { ShareMenu } from "./ShareMenu.tsx";
import { SourceMenu } from "./SourceMenu.tsx";
import { TimePicker } from "./TimePicker.tsx";
import classes from "./Toolbar.module.css";

function Scope(): ReactElement {
  const record = useExplorer((explorer) => explorer.record);
  const update = useUpdate();
  return <ScopePicker record={record} value={useSetting("scope")} onChange={(scope) => update({ scope })} />;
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
