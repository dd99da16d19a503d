import { Button } from "@mantine/core";
import type { ReactElement, ReactNode } from "react";
import { Link } from "react-router";
import { AppHeader } from "../shell/AppHeader.tsx";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { Loading, Page } from "../shell/Page.tsx";

interface Props {
  what: string;
  /** Null while it is still on its way. */
  error: unknown;
  onRetry?: () => void;
  children?: ReactNode;
}

/** Stands in for the explorer while what it shows is being fetched, or cannot be. */
export function OpeningPage({ what, error, onRetry, children }: Props): ReactElement {
  if (!error) {
    return (
      <>
        <AppHeader />
        <Loading label={`Opening the ${what}`} />
      </>
    );
  }
  return (
    <Page title={`This ${what} cannot be opened`} width={720}>
      <ErrorNotice error={error} onRetry={onRetry}>
        {children}
        <Button component={Link} to="/" variant="default">
          All sources
        </Button>
      </ErrorNotice>
    </Page>
  );
}
