import { Menu } from "@mantine/core";
import { IconArrowLeft, IconArrowRight, IconChartBar, IconChevronDown, IconX } from "@tabler/icons-react";
import { memo, type ReactElement } from "react";
import shared from "../shared.module.css";
import { groupBy } from "../state/actions.ts";
import { useExplorerStore } from "../state/context.ts";
import { type FieldColumn, withFieldMoved, withoutField } from "./field-list.ts";
import classes from "./Grid.module.css";

interface Props {
  column: FieldColumn;
  columns: FieldColumn[];
}

export const ColumnMenu = memo(function ColumnMenu({ column, columns }: Props): ReactElement {
  const store = useExplorerStore();
  const index = columns.indexOf(column);

  function edit(change: (fields: string) => string): void {
    const { state, update } = store.getState();
    update({ fields: change(state.fields) });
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
          <IconChevronDown size={12} />
        </button>
      </Menu.Target>
      <Menu.Dropdown>
        {move("Move left", <IconArrowLeft size={14} />, columns[index - 1])}
        {move("Move right", <IconArrowRight size={14} />, columns[index + 1])}
        <Menu.Item leftSection={<IconChartBar size={14} />} onClick={() => groupBy(store, column.field.text)}>
          Group the histogram by it
        </Menu.Item>
        <Menu.Item
          leftSection={<IconX size={14} />}
          disabled={columns.length === 1}
          onClick={() => edit((fields) => withoutField(fields, column.position))}
        >
          Remove column
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
});
