import { localStorageColorSchemeManager, MantineProvider } from "@mantine/core";
import { Notifications } from "@mantine/notifications";
import { QueryClientProvider } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { BrowserRouter, HashRouter } from "react-router";
import { queryClient } from "../catalog/query-client.ts";
import { FileDrop } from "../home/FileDrop.tsx";
import { AppRoutes } from "./AppRoutes.tsx";
import { baseUrl, hasGateway } from "./hosting.ts";
import { accessibleColors, theme } from "./theme.ts";

// public/color-scheme.js reads the same key.
const colorSchemeManager = localStorageColorSchemeManager({ key: "logloupe.color-scheme" });

const Router = hasGateway ? BrowserRouter : HashRouter;
const basename = hasGateway ? new URL(baseUrl).pathname : "/";

export function App(): ReactElement {
  return (
    <MantineProvider
      theme={theme}
      cssVariablesResolver={accessibleColors}
      colorSchemeManager={colorSchemeManager}
      defaultColorScheme="auto"
    >
      <QueryClientProvider client={queryClient}>
        <Router basename={basename}>
          <AppRoutes />
          <FileDrop />
          <Notifications position="bottom-right" limit={3} />
        </Router>
      </QueryClientProvider>
    </MantineProvider>
  );
}
