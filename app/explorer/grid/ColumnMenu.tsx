import { Menu } from "@mantine/core";
import {
  IconArrowDown,
  IconArrowLeft,
  IconArrowRight,
  IconArrowUp,
  IconChartBar,
  IconChevronDown,
  IconListNumbers,
  IconSortAscending,
  IconSortDescending,
  IconX,
} from "@tabler/icons-react";
import { memo, type ReactElement } from "react";
import { sortRowsBy, splitAtGrouping } from "../../../src-worker/language/edit-query.ts";
import { printFieldRef } from "../../../src-worker/language/print.ts";
import { isMade, PERCENT, scopeOf } from "../../../src-worker/language/stages/plan.ts";
import shared from "../shared.module.css";
import { editColumns, groupBy } from "../state/actions.ts";
import { useExplorerStore } from "../state/context.ts";
import { type FieldColumn, withFieldMoved, withoutField } from "./field-list.ts";
import classes from "./Grid.module.css";
import { sortKeyOf, useRowStages } from "./use-shown-fields.ts";

interface Props {
  column: FieldColumn;
  columns: FieldColumn[];
}

export const ColumnMenu = memo(function ColumnMenu({ column, columns }: Props): ReactElement {
  const store = useExplorerStore();
  const index = columns.indexOf(column);
  const stages = useRowStages();
  const scope = scopeOf(stages);
  const sort = sortKeyOf(stages);
  const isSorted = sort !== undefined && printFieldRef(sort.field) === printFieldRef(column.field);
  const Arrow = !isSorted ? IconChevronDown : sort.descending ? IconArrowDown : IconArrowUp;
  // A made field has a column for as long as its stage is there.
  const isKept = columns.length === 1 || (!scope.closedBy && isMade(scope, column.field));

  const edit = (change: (fields: string) => string): void => editColumns(store, change);

  function sortBy(descending: boolean): void {
    const { state, update } = store.getState();
    update({ query: sortRowsBy(state.query, column.query, descending), context: "" });
  }

  function showTopValues(): void {
    const { state, update } = store.getState();
    const alias = ["count", PERCENT].includes(column.query) ? " as value" : "";
    update({
      query: `${splitAtGrouping(state.query).rows} | top ${column.query}${alias}`.trim(),
      tab: "stats",
      context: "",
    });
  }

  function move(label: string, icon: ReactElement, neighbour: FieldColumn | undefined): ReactElement {
    return (
      <Menu.Item
        leftSection={icon}
        disabled={!neighbour}
        onClick={() => neighbour && edit((fields) => withFieldMoved(fields, column.position, neighbour.position))}
      >
        {label}
      </Menu.Item>
    );
  }

  return (
    <Menu position="bottom-start">
      <Menu.Target>
        <button type="button" className={`${shared.plain} ${classes.columnButton}`} title={column.field.text}>
          <span className={shared.clipped}>{column.title}</span>
          <Arrow size={12} data-sorted={isSorted || undefined} />
        </button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item leftSection={<IconSortDescending size={14} />} onClick={() => sortBy(true)}>
          Sort by it, descending
        </Menu.Item>
        <Menu.Item leftSection={<IconSortAscending size={14} />} onClick={() => sortBy(false)}>
          Sort by it, ascending
        </Menu.Item>
        <Menu.Item leftSection={<IconListNumbers size={14} />} onClick={showTopValues}>
          Top values
        </Menu.Item>
        <Menu.Divider />
        {move("Move left", <IconArrowLeft size={14} />, columns[index - 1])}
        {move("Move right", <IconArrowRight size={14} />, columns[index + 1])}
        <Menu.Item leftSection={<IconChartBar size={14} />} onClick={() => groupBy(store, column.field.text)}>
          Group the histogram by it
        </Menu.Item>
        <Menu.Item
          leftSection={<IconX size={14} />}
          disabled={isKept}
          onClick={() => edit((fields) => withoutField(fields, column.position))}
        >
          Remove column
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
});
