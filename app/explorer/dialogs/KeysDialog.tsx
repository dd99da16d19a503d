import { Group, Kbd, Table } from "@mantine/core";
import type { ReactElement } from "react";
import { Dialog } from "./Dialog.tsx";

const SHORTCUTS: [keys: string[], effect: string][] = [
  [["/"], "Edit the query"],
  [["j", "k"], "Next and previous row"],
  [["e", "Shift+E"], "Next and previous error"],
  [["PageDown", "PageUp"], "Move by a screen"],
  [["Home", "End"], "First and last row"],
  [["Enter"], "Open the row's details"],
  [["c"], "Show the lines around the open row"],
  [["Shift+↓", "Shift+↑"], "Select rows, as Shift-click does"],
  [["m"], "Mark the row, or the selected rows"],
  [["n"], "Write a note on the row"],
  [["Shift+M"], "Show the timeline of marks"],
  [["h"], "Highlight the selected text, or any other"],
  [["[", "]"], "Step the time range back and forward"],
  [["t"], "Show the open row's trace"],
  [["Esc"], "Leave the box, the selection, the context or the details"],
  [["w"], "Wrap long lines"],
  [["r"], "Switch between readable and raw lines"],
  [["f"], "Show the facets"],
  [["1", "2", "3", "4", "5"], "Logs, Patterns, What changed, Stats, Traces"],
  [["←", "→"], "On the histogram: move, and select with Shift"],
  [["Enter", "Shift+Enter"], "On the histogram: zoom, or see what changed"],
  [["?"], "This list"],
];

export function KeysDialog({ onClose }: { onClose(): void }): ReactElement {
  return (
    <Dialog title="Keyboard shortcuts" size={520} onClose={onClose}>
      <Table withRowBorders={false} verticalSpacing={4} fz="sm">
        <Table.Tbody>
          {SHORTCUTS.map(([keys, effect]) => (
            <Table.Tr key={effect}>
              <Table.Td>
                <Group gap={4} wrap="nowrap">
                  {keys.map((key) => (
                    <Kbd key={key}>{key}</Kbd>
                  ))}
                </Group>
              </Table.Td>
              <Table.Td>{effect}</Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </Dialog>
  );
}
