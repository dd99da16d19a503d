import { NativeSelect, SimpleGrid } from "@mantine/core";
import type { ReactElement } from "react";
import type { BrowseItem } from "../../../src-worker/model/browse.ts";
import { COLUMN_ROLES, type ColumnRole } from "../../../src-worker/model/kinds/clickhouse.ts";
import type { SourceOf } from "../../../src-worker/model/source/source.ts";
import { patched } from "../../wizard/draft.ts";
import { ItemSelect } from "./ItemSelect.tsx";
import { withSeverityColumn } from "./proposal.ts";

const ROLES: Record<ColumnRole, { label: string; description: string; none?: string }> = {
  time_column: { label: "Time column", description: "Orders the rows, and bounds every query" },
  date_column: { label: "Date column", description: "A coarser copy of the time in the table's key", none: "None" },
  body_column: { label: "Body column", description: "What plain words search", none: "All columns together" },
  severity_column: { label: "Severity column", description: "Takes the place of the extraction rules", none: "None" },
};

const UNITS = [
  { value: "", label: "Detected from the values" },
  { value: "s", label: "Seconds" },
  { value: "ms", label: "Milliseconds" },
  { value: "us", label: "Microseconds" },
  { value: "ns", label: "Nanoseconds" },
];

interface Props {
  draft: SourceOf<"clickhouse">;
  columns: readonly BrowseItem[];
  onChange(next: SourceOf<"clickhouse">): void;
}

export function ColumnRoles({ draft, columns, onChange }: Props): ReactElement {
  const countsTime = /Int\d/.test(columns.find(({ value }) => value === draft.time_column)?.detail ?? "");
  return (
    <SimpleGrid cols={2} spacing="sm">
      {COLUMN_ROLES.map((role) => {
        const items = columns.filter(({ labels }) => labels?.[role]);
        // Where the source does not say, it reads the proposed column, unless that would switch off its rules.
        const usual =
          role === "severity_column" ? undefined : items.find(({ labels }) => labels?.[role] === "proposed");
        const value = draft[role] ?? usual?.value;
        const isGone = Boolean(value) && !items.some((item) => item.value === value);
        const isLacking = role === "time_column" && !value;
        return (
          <ItemSelect
            key={role}
            {...ROLES[role]}
            items={items}
            error={
              isGone ? "The table has no such column of a fitting type" : isLacking ? "Choose the time" : undefined
            }
            value={value}
            onChange={(chosen) =>
              onChange(
                role === "severity_column" ? withSeverityColumn(draft, chosen, columns) : { ...draft, [role]: chosen },
              )
            }
          />
        );
      })}
      {countsTime && (
        <NativeSelect
          label="The time counts"
          data={UNITS}
          value={draft.time_unit ?? ""}
          onChange={({ target }) =>
            onChange(patched(draft, { time_unit: target.value as SourceOf<"clickhouse">["time_unit"] }))
          }
        />
      )}
    </SimpleGrid>
  );
}
