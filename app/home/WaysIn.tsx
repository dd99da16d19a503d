import { Badge, ThemeIcon, UnstyledButton } from "@mantine/core";
import { IconFileUpload, IconPlayerPlay, IconPlugConnected } from "@tabler/icons-react";
import type { ReactElement, ReactNode } from "react";
import { Link } from "react-router";
import { useInfo } from "../catalog/hooks.ts";
import { DEMO_SLUG } from "../catalog/page-sources.ts";
import { explorerRoute, hasGateway } from "../shell/hosting.ts";
import { pickFiles } from "../shell/local-files.ts";
import { useOpenFiles } from "./open-files.ts";
import classes from "./WaysIn.module.css";

function Way({ icon, title, children }: { icon: ReactNode; title: ReactNode; children: ReactNode }): ReactElement {
  return (
    <>
      <ThemeIcon variant="light" size={36} radius="md">
        {icon}
      </ThemeIcon>
      <span className={classes.title}>{title}</span>
      <span className={classes.text}>{children}</span>
    </>
  );
}

export function WaysIn(): ReactElement {
  const openFiles = useOpenFiles();
  const mayCreate = useInfo()?.canCreateSources ?? true;
  return (
    <div className={classes.ways}>
      <UnstyledButton className={classes.way} data-drop onClick={() => pickFiles(openFiles)}>
        <Way icon={<IconFileUpload size={20} />} title="Open files">
          Drop logs or a snapshot anywhere, or click to choose. They never leave the browser.
        </Way>
      </UnstyledButton>
      {mayCreate && (
        <UnstyledButton className={classes.way} component={Link} to="/sources/new">
          <Way icon={<IconPlugConnected size={20} />} title="Add a source">
            {hasGateway
              ? "Docker, Kubernetes, ClickHouse, Loki, OpenSearch, ssh and more, with no agent."
              : "A ClickHouse table, or your own severity rules for the files that you open."}
          </Way>
        </UnstyledButton>
      )}
      <UnstyledButton className={classes.way} component={Link} to={explorerRoute(DEMO_SLUG)}>
        <Way
          icon={<IconPlayerPlay size={20} />}
          title={
            <>
              Try the demo{" "}
              <Badge component="span" color="gray" size="sm">
                Generated data
              </Badge>
            </>
          }
        >
          An imaginary shop had an outage in the last hour. Find out why.
        </Way>
      </UnstyledButton>
    </div>
  );
}
