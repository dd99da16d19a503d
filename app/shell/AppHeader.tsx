import { ActionIcon, Tooltip, useComputedColorScheme, useMantineColorScheme } from "@mantine/core";
import { useFocusReturn } from "@mantine/hooks";
import { IconMoon, IconSettings, IconSun } from "@tabler/icons-react";
import { type ReactElement, type ReactNode, Suspense, useState } from "react";
import { Link } from "react-router";
import { useInfo } from "../catalog/hooks.ts";
import classes from "./AppHeader.module.css";
import { baseUrl } from "./hosting.ts";
import { lazyComponent } from "./lazy-component.ts";

const SettingsDialog = lazyComponent(() => import("./SettingsDialog.tsx"), "SettingsDialog");
const UserMenu = lazyComponent(() => import("../account/UserMenu.tsx"), "UserMenu");

/** The one bar at the top of every page. `children` are the page's own controls. */
export function AppHeader({ children }: { children?: ReactNode }): ReactElement {
  // Without `keepTransitions`, Mantine would inject a style element on each change.
  const { setColorScheme } = useMantineColorScheme({ keepTransitions: true });
  const other = useComputedColorScheme("light", { getInitialValueInEffect: false }) === "dark" ? "light" : "dark";
  const [settingsOpen, setSettingsOpen] = useState(false);
  useFocusReturn({ opened: settingsOpen });
  const info = useInfo();
  return (
    <header className={classes.header}>
      <Link to="/" className={classes.logo} aria-label="Logloupe home">
        <img src={`${baseUrl}favicon.svg`} alt="" width={22} height={22} />
        <span>Logloupe</span>
      </Link>
      <div className={classes.controls}>{children}</div>
      <div className={classes.tools}>
        <Tooltip label={`Switch to the ${other} theme`}>
          <ActionIcon aria-label={`Switch to the ${other} theme`} onClick={() => setColorScheme(other)}>
            {other === "dark" ? <IconMoon size={17} /> : <IconSun size={17} />}
          </ActionIcon>
        </Tooltip>
        <Tooltip label="Settings">
          <ActionIcon aria-label="Settings" onClick={() => setSettingsOpen(true)}>
            <IconSettings size={17} />
          </ActionIcon>
        </Tooltip>
        <Suspense>{info?.user && <UserMenu />}</Suspense>
        <Suspense>{settingsOpen && <SettingsDialog onClose={() => setSettingsOpen(false)} />}</Suspense>
      </div>
    </header>
  );
}
