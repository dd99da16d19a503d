import { Button } from "@mantine/core";
import type { ReactElement } from "react";
import { Link } from "react-router";
import { hasGateway } from "../shell/hosting.ts";

const SECTIONS = { Sources: "/", Connections: "/connections" };

export function CatalogNav({ current }: { current: keyof typeof SECTIONS }): ReactElement | null {
  if (!hasGateway) return null;
  return (
    <nav aria-label="Catalog" style={{ display: "flex", gap: 4, marginLeft: 8 }}>
      {Object.entries(SECTIONS).map(([name, route]) => (
        <Button
          key={name}
          component={Link}
          to={route}
          color="gray"
          variant={name === current ? "light" : "subtle"}
          aria-current={name === current ? "page" : undefined}
        >
          {name}
        </Button>
      ))}
    </nav>
  );
}
