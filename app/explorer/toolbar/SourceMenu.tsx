import { Button, Menu } from "@mantine/core";
import { IconChevronDown, IconPencil } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { Link } from "react-router";
import { UNBOUNDED } from "../../../src-worker/model/time.ts";
import { useSources } from "../../catalog/hooks.ts";
import { explorerRoute } from "../../shell/hosting.ts";
import shared from "../shared.module.css";
import { useExplorer } from "../state/context.ts";
import type { Explorer } from "../state/store.ts";
import { URL_VERSION } from "../state/url.ts";
import classes from "./Toolbar.module.css";

/** Files open on all time without anyone choosing it, and a table or a cluster would be slow to answer that. */
function searchWithRange({ state: { from, to, timeZone }, defaults }: Explorer): string {
  if (from === UNBOUNDED && to === UNBOUNDED && defaults.from === UNBOUNDED) return "";
  return `?${new URLSearchParams({ v: String(URL_VERSION), from, to, timeZone })}`;
}

function Items(): ReactElement {
  const { slug, declared, permissions } = useExplorer(({ record }) => record);
  const search = useExplorer(searchWithRange);
  const others = useSources().data?.filter((other) => other.slug !== slug && other.permissions.includes("use")) ?? [];
  return (
    <>
      {!declared && permissions.includes("edit") && (
        <Menu.Item component={Link} to={`/sources/${slug}/edit`} leftSection={<IconPencil size={14} />}>
          Edit this source
        </Menu.Item>
      )}
      {others.map((other) => (
        <Menu.Item
          key={other.slug}
          component={Link}
          to={explorerRoute(other.slug) + search}
          rightSection={<span className={shared.dimmed}>{other.source.kind}</span>}
        >
          {other.source.name}
        </Menu.Item>
      ))}
      <Menu.Item component={Link} to="/">
        All sources
      </Menu.Item>
    </>
  );
}

export function SourceMenu(): ReactElement {
  const name = useExplorer(({ record }) => record.source.name);
  return (
    <h1 className={classes.title}>
      <Menu position="bottom-start">
        <Menu.Target>
          <Button
            variant="subtle"
            color="gray"
            c="inherit"
            px={8}
            fw={600}
            maw="100%"
            rightSection={<IconChevronDown size={13} />}
          >
            <span className={shared.clipped}>{name}</span>
          </Button>
        </Menu.Target>
        <Menu.Dropdown mah="70dvh" miw={220} style={{ overflowY: "auto" }}>
          <Items />
        </Menu.Dropdown>
      </Menu>
    </h1>
  );
}
