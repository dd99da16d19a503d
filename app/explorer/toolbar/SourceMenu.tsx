import { Button, Menu, Tooltip } from "@mantine/core";
import { IconArrowMerge, IconChevronDown, IconMinus, IconPencil, IconPlus } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { Link } from "react-router";
import type { SourceRecord } from "../../../server/contract/records.ts";
import { MAX_PARTS, pickedParts } from "../../../src-worker/model/source/parts.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { UNBOUNDED } from "../../../src-worker/model/time.ts";
import { useInfo, useSources } from "../../catalog/hooks.ts";
import { useHeldInputs } from "../../catalog/inputs.ts";
import { DROPPED_SLUG, pageSource } from "../../catalog/page-sources.ts";
import { explorerRoute, hasGateway } from "../../shell/hosting.ts";
import shared from "../shared.module.css";
import { useExplorer } from "../state/context.ts";
import { mergeRoute } from "../state/links.ts";
import type { Explorer } from "../state/store.ts";
import { URL_VERSION } from "../state/url.ts";
import classes from "./Toolbar.module.css";

/** Files open on all time without anyone choosing it, and a table or a cluster would be slow to answer that. */
function searchWithRange({ state: { from, to, timeZone }, defaults }: Explorer): string {
  if (from === UNBOUNDED && to === UNBOUNDED && defaults.from === UNBOUNDED) return "";
  return `?${new URLSearchParams({ v: String(URL_VERSION), from, to, timeZone })}`;
}

/** Adds a source to the timeline, or takes it out. It is a menu item of its own, so that the arrow keys reach it. */
function MergeToggle({ slug, source, open }: { slug: string; source?: Source; open: string[] }): ReactElement {
  const name = source?.name ?? slug;
  const isOpen = open.includes(slug);
  const slugs = isOpen ? open.filter((each) => each !== slug) : [...open, slug];
  const route = useExplorer((explorer) => mergeRoute(explorer, slugs, isOpen ? undefined : source));
  const isFull = slugs.length > MAX_PARTS;
  const label = isOpen ? `Take ${name} out of this timeline` : `Add ${name} to this timeline`;
  return (
    <Tooltip label={isFull ? `A timeline has ${MAX_PARTS} sources at most` : label} position="right">
      <Menu.Item component={Link} to={route} aria-label={label} disabled={isFull} className={classes.mergeToggle}>
        {isOpen ? <IconMinus size={14} /> : <IconPlus size={14} />}
      </Menu.Item>
    </Tooltip>
  );
}

function Items(): ReactElement {
  const { slug, declared, permissions } = useExplorer(({ record }) => record);
  const isSnapshot = useExplorer(({ input }) => input.type === "snapshot");
  const search = useExplorer(searchWithRange);
  const canSave = useInfo()?.canCreateSources && hasGateway;
  const hasFiles = useHeldInputs(({ files }) => Boolean(files.get(DROPPED_SLUG)?.length));
  const picked = isSnapshot ? undefined : pickedParts(slug);
  const open = picked ?? [slug];
  const own = [...new Set([...(picked ?? []), ...(hasFiles ? [DROPPED_SLUG] : [])])].flatMap(
    (each) => pageSource(each) ?? [],
  );
  const usable = useSources().data?.filter((other) => other.permissions.includes("use")) ?? [];
  const others = [...own, ...usable].filter((other) => isSnapshot || other.slug !== slug);
  const unlisted = picked?.filter((each) => !others.some((other) => other.slug === each)) ?? [];
  const row = (each: string, other?: SourceRecord): ReactElement => (
    <div key={each} className={classes.sourceRow}>
      <Menu.Item
        component={Link}
        to={explorerRoute(each) + search}
        fw={picked?.includes(each) ? 600 : undefined}
        disabled={!other}
        rightSection={<span className={shared.dimmed}>{other?.source.kind}</span>}
      >
        {other?.source.name ?? each}
      </Menu.Item>
      {!isSnapshot && (open.length > 1 || !open.includes(each)) && (
        <MergeToggle slug={each} source={other?.source} open={open} />
      )}
    </div>
  );
  return (
    <>
      {!declared && permissions.includes("edit") && (
        <Menu.Item component={Link} to={`/sources/${slug}/edit`} leftSection={<IconPencil size={14} />}>
          Edit this source
        </Menu.Item>
      )}
      {picked && canSave && (
        <Menu.Item
          component={Link}
          to={`/sources/new?${new URLSearchParams({ copy: slug })}`}
          leftSection={<IconArrowMerge size={14} />}
        >
          Save as a merged source
        </Menu.Item>
      )}
      {unlisted.map((each) => row(each))}
      {others.map((other) => row(other.slug, other))}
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
