import { ActionIcon, Button, Checkbox, Group, Table, TagsInput, TextInput } from "@mantine/core";
import { IconPlus, IconX } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import { descriptorOf } from "../../../src-worker/model/kinds/kinds.ts";
import type { ColumnSettings } from "../../../src-worker/model/source/source.ts";
import { useKindForms } from "../../kinds/kinds.ts";
import { patched } from "../draft.ts";
import type { StepProps } from "../step-props.ts";

const FLAGS = { suggest: "Suggest", autocomplete: "Autocomplete", group_by: "Group by" } as const;

export function ColumnsEditor({ browses, ...props }: StepProps & { browses: boolean }): ReactElement {
  const { draft, onChange } = props;
  const form = useKindForms()[draft.kind];
  // The editor is keyed by the kind and by `browses`, so one instance always calls the same hook.
  const useColumns = (browses && form.useColumns) || (() => []);
  const standard = ["severity", "body", ...descriptorOf(draft).columns, ...useColumns(props)];
  const columns = draft.columns ?? {};
  const names = [...new Set([...standard, ...Object.keys(columns)])];
  const [typed, setTyped] = useState("");
  const replace = (name: string, settings: ColumnSettings | null): void => {
    const next = { ...columns, [name]: settings ?? {} };
    if (settings === null || (standard.includes(name) && Object.keys(settings).length === 0)) delete next[name];
    onChange(patched(draft, { columns: next }));
  };
  const add = (): void => {
    if (typed.trim() && !names.includes(typed.trim())) replace(typed.trim(), {});
    setTyped("");
  };
  return (
    <>
      <Table.ScrollContainer minWidth={0} type="native">
        <Table fz="xs" verticalSpacing={3} horizontalSpacing={6} withRowBorders={false} aria-label="Columns">
          <Table.Thead c="dimmed" style={{ whiteSpace: "nowrap" }}>
            <Table.Tr>
              {["Column", "Display name", ...Object.values(FLAGS), "Values to offer"].map((heading) => (
                <Table.Th key={heading} fw={500}>
                  {heading}
                </Table.Th>
              ))}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {names.map((name) => {
              const settings = Object.hasOwn(columns, name) ? columns[name] : undefined;
              const set = (changes: ColumnSettings): void => replace(name, patched(settings, changes));
              return (
                <Table.Tr key={name}>
                  <Table.Th scope="row" ff="monospace" fw={400} miw={144} style={{ overflowWrap: "anywhere" }}>
                    {name}
                    {!standard.includes(name) && (
                      <ActionIcon
                        size="xs"
                        ml={4}
                        style={{ verticalAlign: "middle" }}
                        aria-label={`Remove the settings of ${name}`}
                        onClick={() => replace(name, null)}
                      >
                        <IconX size={12} />
                      </ActionIcon>
                    )}
                  </Table.Th>
                  <Table.Td miw={130}>
                    <TextInput
                      aria-label={`Display name of ${name}`}
                      value={settings?.display_name ?? ""}
                      onChange={({ target }) => set({ display_name: target.value })}
                    />
                  </Table.Td>
                  {(Object.keys(FLAGS) as (keyof typeof FLAGS)[]).map((flag) => (
                    <Table.Td key={flag}>
                      <Checkbox
                        aria-label={`${FLAGS[flag]} ${name}`}
                        checked={settings?.[flag] ?? true}
                        onChange={({ target }) => set({ [flag]: target.checked ? undefined : false })}
                      />
                    </Table.Td>
                  ))}
                  <Table.Td w="24%" miw={120}>
                    <TagsInput
                      aria-label={`Values to offer for ${name}`}
                      placeholder={settings?.values ? undefined : "From the data"}
                      value={settings?.values ?? []}
                      onChange={(values) => set({ values })}
                    />
                  </Table.Td>
                </Table.Tr>
              );
            })}
          </Table.Tbody>
        </Table>
      </Table.ScrollContainer>
      <Group gap="xs">
        <TextInput
          className="mono"
          aria-label="Another field"
          placeholder="Another field, such as http.status"
          w={280}
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
          onKeyDown={({ key }) => key === "Enter" && add()}
        />
        <Button variant="default" leftSection={<IconPlus size={14} />} disabled={!typed.trim()} onClick={add}>
          Add field
        </Button>
      </Group>
    </>
  );
}
