import { TextInput } from "@mantine/core";
import {
  IconChartBar,
  IconChevronDown,
  IconChevronRight,
  IconColumnInsertRight,
  IconSearch,
} from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import type { FieldInfo } from "../../../src-worker/engine/api.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { IconButton } from "../IconButton.tsx";
import { formatShare } from "../numbers.ts";
import shared from "../shared.module.css";
import { addColumn, groupBy } from "../state/actions.ts";
import { useExplorer, useExplorerStore } from "../state/context.ts";
import { originColumn } from "../state/defaults.ts";
import { isCountable, useFieldInfos } from "../state/use-field-infos.ts";
import classes from "./Facets.module.css";
import { FacetValues } from "./FacetValues.tsx";

const MAX_FIELDS_LISTED = 200;

interface FieldProps {
  info: FieldInfo;
  isOpen: boolean;
  onToggle(): void;
}

function FacetField({ info: { name, share }, isOpen, onToggle }: FieldProps): ReactElement {
  const store = useExplorerStore();
  const Chevron = isOpen ? IconChevronDown : IconChevronRight;
  return (
    <li>
      <div className={classes.line}>
        <button
          type="button"
          className={`${shared.plain} ${classes.name}`}
          aria-expanded={isOpen}
          title={name}
          onClick={onToggle}
        >
          <Chevron size={12} />
          <span className={shared.clipped}>{name}</span>
        </button>
        {share < 1 && <span className={classes.share}>{formatShare(share)}</span>}
        <span className={classes.actions}>
          <IconButton
            icon={IconColumnInsertRight}
            label={`Add ${name} as a column`}
            onClick={() => addColumn(store, name)}
          />
          <IconButton icon={IconChartBar} label={`Group by ${name}`} onClick={() => groupBy(store, name)} />
        </span>
      </div>
      {isOpen && <FacetValues field={name} />}
    </li>
  );
}

/** The fields found in the matches. A field's values are counted only while it is open. */
export function FacetsPanel(): ReactElement {
  const { data = [], error } = useFieldInfos();
  const origin = useExplorer(({ source, input }) => originColumn(source, input));
  const leading = ["severity", origin];
  const [open, setOpen] = useState(leading);
  const [search, setSearch] = useState("");
  const place = (info: FieldInfo): number =>
    leading.includes(info.name) ? leading.indexOf(info.name) : leading.length + Number(info.origin === "column");
  const fields = data
    .filter((info) => isCountable(info) && info.name.toLowerCase().includes(search.trim().toLowerCase()))
    .toSorted((a, b) => place(a) - place(b));
  return (
    <>
      <TextInput
        m={8}
        aria-label="Find a facet"
        placeholder="Find a field"
        leftSection={<IconSearch size={13} />}
        value={search}
        onChange={(event) => setSearch(event.currentTarget.value)}
      />
      <div className={shared.scroll}>
        <ErrorNotice error={error} />
        <ul className={classes.list}>
          {fields.slice(0, MAX_FIELDS_LISTED).map((info) => {
            const isOpen = open.includes(info.name);
            const toggle = (): void =>
              setOpen(isOpen ? open.filter((name) => name !== info.name) : [...open, info.name]);
            return <FacetField key={info.name} info={info} isOpen={isOpen} onToggle={toggle} />;
          })}
          {fields.length > MAX_FIELDS_LISTED && (
            <li className={classes.footer}>{fields.length - MAX_FIELDS_LISTED} more: type part of a name</li>
          )}
        </ul>
      </div>
    </>
  );
}
