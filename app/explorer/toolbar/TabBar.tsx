import { Popover } from "@mantine/core";
import {
  type Icon,
  IconBraces,
  IconColumnInsertRight,
  IconFlag,
  IconHighlight,
  IconKeyboard,
  IconLayoutSidebar,
  IconSortAscending,
  IconSortDescending,
  IconTextWrap,
} from "@tabler/icons-react";
import { type ComponentProps, type KeyboardEvent, type ReactElement, useState } from "react";
import { unsortRows } from "../../../src-worker/language/edit-query.ts";
import { printFieldRef } from "../../../src-worker/language/print.ts";
import { FieldPicker } from "../FieldPicker.tsx";
import { sortKeyOf, useRowStages } from "../grid/use-shown-fields.ts";
import { IconButton } from "../IconButton.tsx";
import { useKeys } from "../keys.ts";
import { onDemand } from "../on-demand.tsx";
import shared from "../shared.module.css";
import { addColumn } from "../state/actions.ts";
import { useExplorerStore, useSetting, useUpdate } from "../state/context.ts";
import { TABS, type Tab } from "../state/explorer-state.ts";
import { refuse, toggleHighlight } from "../timeline/annotate.tsx";
import classes from "./Toolbar.module.css";

const HighlightForm = onDemand(() => import("../timeline/HighlightForm.tsx"), "HighlightForm");

export const PANEL_ID = "results";
const TAB_NAMES: Record<Tab, string> = {
  logs: "Logs",
  patterns: "Patterns",
  changes: "What changed",
  stats: "Stats",
  traces: "Traces",
};

function Tool({ icon: Picture, children, ...button }: ComponentProps<"button"> & { icon: Icon }): ReactElement {
  return (
    <button
      type="button"
      title={typeof children === "string" ? children : undefined}
      {...button}
      className={`${shared.plain} ${classes.tool}`}
    >
      <Picture size={15} />
      {children}
    </button>
  );
}

function OrderTool(): ReactElement {
  const update = useUpdate();
  const query = useSetting("query");
  const isNewest = useSetting("order") === "newest";
  const sort = sortKeyOf(useRowStages());
  const icon = (sort?.descending ?? isNewest) ? IconSortDescending : IconSortAscending;
  return sort ? (
    <Tool
      icon={icon}
      aria-pressed
      title="Back to the order in time"
      onClick={() => update({ query: unsortRows(query) })}
    >
      By {printFieldRef(sort.field)}
    </Tool>
  ) : (
    <Tool icon={icon} onClick={() => update({ order: isNewest ? "oldest" : "newest" })}>
      {isNewest ? "Newest first" : "Oldest first"}
    </Tool>
  );
}

function HighlightTool(): ReactElement {
  const store = useExplorerStore();
  const count = useSetting("highlights").filter(Boolean).length;
  const [opened, setOpened] = useState(false);
  useKeys({
    h() {
      const selected = getSelection()?.toString().trim();
      if (!selected || selected.includes("\n")) return setOpened(true);
      refuse(toggleHighlight(store, selected));
      getSelection()?.removeAllRanges();
    },
  });
  return (
    <Popover opened={opened} onChange={setOpened} position="bottom-end" trapFocus returnFocus>
      <Popover.Target>
        <Tool icon={IconHighlight} title="Colour terms without filtering (h)" onClick={() => setOpened(!opened)}>
          Highlight {count > 0 && <b>{count}</b>}
        </Tool>
      </Popover.Target>
      <Popover.Dropdown p="sm">
        <HighlightForm />
      </Popover.Dropdown>
    </Popover>
  );
}

function TimelineTool(): ReactElement {
  const update = useUpdate();
  const isShown = useSetting("timeline");
  const count = useSetting("marks").length;
  return (
    <Tool
      icon={IconFlag}
      aria-pressed={isShown}
      title="The marked rows and their notes (Shift+M)"
      onClick={() => update({ timeline: !isShown }, "replace")}
    >
      Timeline {count > 0 && <b>{count}</b>}
    </Tool>
  );
}

function LogTools(): ReactElement {
  const store = useExplorerStore();
  const update = useUpdate();
  const wrap = useSetting("wrap");
  const raw = useSetting("raw");
  return (
    <>
      <FieldPicker
        offers={({ name }) => name !== "time" && name !== "severity"}
        onPick={(field) => addColumn(store, field)}
      >
        <Tool icon={IconColumnInsertRight}>Add column</Tool>
      </FieldPicker>
      <Tool
        icon={IconBraces}
        aria-pressed={raw}
        title="Show the lines as they were written (r)"
        onClick={() => update({ raw: !raw })}
      >
        Raw
      </Tool>
      <Tool icon={IconTextWrap} aria-pressed={wrap} onClick={() => update({ wrap: !wrap })}>
        Wrap
      </Tool>
      <OrderTool />
      <HighlightTool />
    </>
  );
}

export function TabBar(): ReactElement {
  const store = useExplorerStore();
  const update = useUpdate();
  const tab = useSetting("tab");
  const facets = useSetting("facets");

  function onKeyDown({ key }: KeyboardEvent): void {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const next = step && TABS.at((TABS.indexOf(tab) + step) % TABS.length);
    if (!next) return;
    update({ tab: next });
    document.getElementById(`tab-${next}`)?.focus();
  }

  return (
    <div className={classes.tabBar}>
      <Tool icon={IconLayoutSidebar} aria-pressed={facets} onClick={() => update({ facets: !facets })}>
        Facets
      </Tool>
      <div role="tablist" aria-label="Results" className={classes.tabs} onKeyDown={onKeyDown}>
        {TABS.map((name) => (
          <button
            key={name}
            id={`tab-${name}`}
            type="button"
            role="tab"
            className={shared.plain}
            aria-selected={name === tab}
            aria-controls={PANEL_ID}
            tabIndex={name === tab ? 0 : -1}
            onClick={() => update({ tab: name, context: "" })}
          >
            {TAB_NAMES[name]}
          </button>
        ))}
      </div>
      {tab === "logs" && <LogTools />}
      <TimelineTool />
      <IconButton icon={IconKeyboard} label="Keyboard shortcuts" onClick={() => store.setState({ dialog: "keys" })} />
    </div>
  );
}
