import { Button } from "@mantine/core";
import type { ReactElement } from "react";
import { Link, useLocation } from "react-router";
import { Page } from "./Page.tsx";

export function NotFound(): ReactElement {
  const { pathname } = useLocation();
  return (
    <Page title="No such page" description={`Nothing is at ${pathname}.`} width={640}>
      <Button component={Link} to="/" w="fit-content">
        Go to the sources
      </Button>
    </Page>
  );
}
