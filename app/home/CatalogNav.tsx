import { Button } from "@mantine/core";
import type { ReactElement } from "react";
import { Link } from "react-router";
import { hasGateway } from "../shell/hosting.ts";

const SECTIONS = { Sources: "/", Connections: "/connections", Snapshots: "/snapshots", Alerts: "/alerts" };

export function CatalogNav({ current }: { current: keyof typeof SECTIONS }): ReactElement | null {
  if (!hasGateway) return null;
  return (
    <nav
      aria-label="Catalog"
      style={{ display: "flex", flex: "1 1 0", gap: 2, overflowX: "auto", scrollbarWidth: "none" }}
    >
      {Object.entries(SECTIONS).map(([name, route]) => (
        <Button
          key={name}
          component={Link}
          to={route}
          color="gray"
          flex="none"
          px={{ base: 3, xs: 14 }}
          fz={{ base: "xs", xs: "sm" }}
          variant={name === current ? "light" : "subtle"}
          aria-current={name === current ? "page" : undefined}
        >
          {name}
        </Button>
      ))}
    </nav>
  );
}
