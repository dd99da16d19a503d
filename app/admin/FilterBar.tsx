import { Group, TextInput } from "@mantine/core";
import { IconSearch } from "@tabler/icons-react";
import type { ReactElement, ReactNode } from "react";

interface Props {
  label: string;
  value: string;
  onChange(text: string): void;
  /** A button at the far end. */
  children?: ReactNode;
}

export function FilterBar({ label, value, onChange, children }: Props): ReactElement {
  return (
    <Group justify="space-between" mb="sm" wrap="nowrap">
      <TextInput
        type="search"
        w={300}
        aria-label={label}
        placeholder={label}
        leftSection={<IconSearch size={14} />}
        value={value}
        onChange={(event) => onChange(event.target.value)}
      />
      {children}
    </Group>
  );
}

export function mentions(texts: (string | null)[], filter: string): boolean {
  return texts.join("\n").toLowerCase().includes(filter.trim().toLowerCase());
}
