import { Code } from "@mantine/core";
import type { ReactElement } from "react";
import { Page } from "../../shell/Page.tsx";

export function NeedsAccounts({ title }: { title: string }): ReactElement {
  const description = (
    <>
      This gateway serves one person, without accounts. To share it with a team, start it with <Code>--accounts</Code>.
    </>
  );
  return <Page title={title} description={description} />;
}
