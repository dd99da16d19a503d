import {
  IconChartBar,
  IconChevronDown,
  IconChevronRight,
  IconColumnInsertRight,
  IconCopy,
  IconZoomIn,
  IconZoomOut,
} from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import type { DetailNode } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { type Nanos, UNBOUNDED } from "../../../src-worker/model/time.ts";
import { copyText } from "../clipboard.ts";
import { IconButton } from "../IconButton.tsx";
import shared from "../shared.module.css";
import { addColumn, excluding, filterBy, groupBy, setRange } from "../state/actions.ts";
import { useExplorerStore } from "../state/context.ts";
import type { ExplorerState } from "../state/explorer-state.ts";
import type { ExplorerStore } from "../state/store.ts";
import { aroundRequest } from "../toolbar/time-range.ts";
import classes from "./Details.module.css";

/** A row can hold thousands of keys, and a value a megabyte of text. More is a click away. */
const NODES_AT_FIRST = 100;
const CHARACTERS_AT_FIRST = 600;
/** The raw line above has all of it, and the other fields should not be pushed out of sight. */
const MESSAGE_AT_FIRST = 110;
const OPEN_DEPTH = 2;

interface Place {
  depth: number;
  /** The row's own. */
  time: Nanos | null;
}

function Actions({ node: { field, term, text } }: { node: DetailNode }): ReactElement {
  const store = useExplorerStore();
  return (
    <span className={classes.actions}>
      {term !== null && (
        <>
          <IconButton icon={IconZoomIn} label={`Filter by ${field}`} onClick={() => filterBy(store, term)} />
          <IconButton
            icon={IconZoomOut}
            label={`Exclude this ${field}`}
            onClick={() => filterBy(store, excluding(term))}
          />
        </>
      )}
      <IconButton
        icon={IconColumnInsertRight}
        label={`Add ${field} as a column`}
        onClick={() => addColumn(store, field)}
      />
      <IconButton icon={IconChartBar} label={`Group by ${field}`} onClick={() => groupBy(store, field)} />
      <IconButton icon={IconCopy} label={`Copy ${field}`} onClick={() => copyText(text, "Value")} />
    </span>
  );
}

/** A request crosses services and takes time, so neither the choice of containers nor a zoom may hide part of it. */
export function showRequest(
  store: ExplorerStore,
  query: string,
  time: Nanos | null,
  also: Partial<ExplorerState> = {},
): void {
  const { state, defaults, view } = store.getState();
  const readsAll = defaults.from === UNBOUNDED || time === null || !view;
  const { from, to } = readsAll ? { from: UNBOUNDED, to: UNBOUNDED } : aroundRequest(state, view.range, time);
  const others = { query, rawSql: "", scope: {}, context: "", tab: "logs", ...also } as const;
  if (from === state.from && to === state.to) store.getState().update(others);
  else setRange(store, from, to, others);
}

function Leaf({
  node: { text, type, traceQuery, field },
  time,
}: { node: DetailNode } & Pick<Place, "time">): ReactElement {
  const store = useExplorerStore();
  const [isWhole, setWhole] = useState(false);
  if (traceQuery) {
    return (
      <span className={`${classes.value} ${classes.linked}`}>
        <button
          type="button"
          className={`${shared.plain} ${classes.trace}`}
          title={`Show all rows of this ${field}`}
          onClick={() => showRequest(store, traceQuery, time)}
        >
          {text}
        </button>
      </span>
    );
  }
  const most = /^(?:parsed\.)?msg$/.test(field) ? MESSAGE_AT_FIRST : CHARACTERS_AT_FIRST;
  const isCut = !isWhole && text.length > most;
  return (
    <span className={classes.value} data-type={type}>
      {isCut ? text.slice(0, most).toWellFormed() : text}
      {isCut && (
        <button type="button" className={shared.link} onClick={() => setWhole(true)}>
          … show all
        </button>
      )}
    </span>
  );
}

function Node({ node, depth, time }: { node: DetailNode } & Place): ReactElement {
  const [isOpen, setOpen] = useState(depth < OPEN_DEPTH && node.type !== "list");
  const children = node.children?.length ? node.children : null;
  const Chevron = isOpen ? IconChevronDown : IconChevronRight;
  return (
    <li>
      <div className={classes.field} data-field={node.field}>
        <span className={classes.key} style={{ paddingLeft: 14 * (depth + 1) }} title={node.field}>
          {children ? (
            <button type="button" className={shared.plain} aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
              <Chevron size={12} />
              {node.key}
            </button>
          ) : (
            node.key
          )}
        </span>
        {children ? (
          <span className={`${shared.dimmed} ${shared.clipped}`}>{isOpen ? "" : node.text.slice(0, 200)}</span>
        ) : (
          <Leaf node={node} time={time} />
        )}
        <Actions node={node} />
      </div>
      {children && isOpen && <FieldTree nodes={children} depth={depth + 1} time={time} />}
    </li>
  );
}

export function FieldTree({ nodes, depth, time }: { nodes: DetailNode[] } & Place): ReactElement {
  const [shown, setShown] = useState(NODES_AT_FIRST);
  return (
    <ul className={`${shared.mono} ${classes.tree}`}>
      {nodes.slice(0, shown).map((node) => (
        <Node key={`${node.key} ${node.field}`} node={node} depth={depth} time={time} />
      ))}
      {nodes.length > shown && (
        <li className={classes.field}>
          <button type="button" className={shared.link} onClick={() => setShown(shown * 2)}>
            {countOf(nodes.length - shown, "more field")}
          </button>
        </li>
      )}
    </ul>
  );
}
