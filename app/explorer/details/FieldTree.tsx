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
import { copyText } from "../clipboard.ts";
import { IconButton } from "../IconButton.tsx";
import shared from "../shared.module.css";
import { addColumn, excluding, filterBy, groupBy } from "../state/actions.ts";
import { useExplorerStore } from "../state/context.ts";
import classes from "./Details.module.css";

/** A row can hold thousands of keys, and a value a megabyte of text. More is a click away. */
const NODES_AT_FIRST = 100;
const CHARACTERS_AT_FIRST = 600;
const OPEN_DEPTH = 2;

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

function Leaf({ node: { text, type, traceQuery, field } }: { node: DetailNode }): ReactElement {
  const store = useExplorerStore();
  const [isWhole, setWhole] = useState(false);
  if (traceQuery) {
    // A request crosses services, so the choice of containers goes too.
    const showTrace = (): void => store.getState().update({ query: traceQuery, rawSql: "", scope: {}, context: "" });
    return (
      <span className={classes.value}>
        <button
          type="button"
          className={`${shared.plain} ${classes.trace}`}
          title={`Show all rows of this ${field}`}
          onClick={showTrace}
        >
          {text}
        </button>
      </span>
    );
  }
  const isCut = !isWhole && text.length > CHARACTERS_AT_FIRST;
  return (
    <span className={classes.value} data-type={type}>
      {isCut ? text.slice(0, CHARACTERS_AT_FIRST).toWellFormed() : text}
      {isCut && (
        <button type="button" className={shared.link} onClick={() => setWhole(true)}>
          … show all
        </button>
      )}
    </span>
  );
}

function Node({ node, depth }: { node: DetailNode; depth: number }): ReactElement {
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
          <Leaf node={node} />
        )}
        <Actions node={node} />
      </div>
      {children && isOpen && <FieldTree nodes={children} depth={depth + 1} />}
    </li>
  );
}

export function FieldTree({ nodes, depth }: { nodes: DetailNode[]; depth: number }): ReactElement {
  const [shown, setShown] = useState(NODES_AT_FIRST);
  return (
    <ul className={`${shared.mono} ${classes.tree}`}>
      {nodes.slice(0, shown).map((node) => (
        <Node key={`${node.key} ${node.field}`} node={node} depth={depth} />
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
