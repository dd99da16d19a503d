import { Group, Loader, Select, Text } from "@mantine/core";
import type { ReactElement } from "react";
import type { BrowseItem } from "../../../src-worker/model/browse.ts";

interface Props {
  label: string;
  description?: string;
  /** What it means to choose nothing. Without it a choice cannot be taken back. */
  none?: string;
  items: readonly BrowseItem[];
  loading?: boolean;
  error?: string;
  value: string | undefined;
  onChange(value: string): void;
}

const MAX_SHOWN = 300;

/** One name out of a list, with each name's detail beside it. */
export function ItemSelect({ none, items, loading, value, onChange, ...texts }: Props): ReactElement {
  const details = new Map(items.map((item) => [item.value, item.detail]));
  return (
    <Select
      {...texts}
      searchable
      clearable={none !== undefined}
      clearButtonProps={{ "aria-label": `Clear ${texts.label}` }}
      allowDeselect={false}
      placeholder={none ?? "Choose…"}
      nothingFoundMessage={loading ? "Loading…" : "Nothing found"}
      limit={MAX_SHOWN}
      rightSection={loading ? <Loader size={12} aria-label="Loading" /> : undefined}
      data={[...new Set([...details.keys(), ...(value ? [value] : [])])]}
      renderOption={({ option }) => (
        <Group gap="xs" justify="space-between" wrap="nowrap" flex={1} miw={0}>
          {option.value}
          <Text span size="xs" c="dimmed" truncate>
            {details.get(option.value)}
          </Text>
        </Group>
      )}
      value={value || null}
      onChange={(chosen) => onChange(chosen ?? "")}
    />
  );
}
