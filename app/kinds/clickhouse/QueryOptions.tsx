import { Checkbox, SimpleGrid, TextInput } from "@mantine/core";
import { type ReactElement, useState } from "react";
import type { SourceOf } from "../../../src-worker/model/source/source.ts";
import { parseSettingsText } from "../../../src-worker/model/source/table-settings.ts";
import { patched } from "../../wizard/draft.ts";
import { tableProblems } from "./table-problems.ts";

interface Props {
  draft: SourceOf<"clickhouse">;
  columns: readonly string[];
  onChange(next: SourceOf<"clickhouse">): void;
}

export function QueryOptions({ draft, columns, onChange }: Props): ReactElement {
  const [settingsText, setSettingsText] = useState(() =>
    Object.entries(draft.settings ?? {})
      .map(([name, value]) => `${name} = ${value}`)
      .join(", "),
  );
  const problems = tableProblems(draft, columns);
  return (
    <>
      <SimpleGrid cols={2} spacing="sm">
        <TextInput
          className="mono"
          label="Order"
          description="The key's roundings of the time, then tie-breakers"
          placeholder={`toStartOfHour(${draft.time_column ?? "time"}), sequence`}
          spellCheck={false}
          error={problems.order}
          value={draft.order_by ?? ""}
          onChange={({ target }) => onChange(patched(draft, { order_by: target.value }))}
        />
        <TextInput
          className="mono"
          label="Origin fields"
          description="What a row's context stays within"
          placeholder="Found by name: service, pod, host…"
          spellCheck={false}
          error={problems.stream}
          value={draft.stream_fields ?? ""}
          onChange={({ target }) => onChange(patched(draft, { stream_fields: target.value }))}
        />
      </SimpleGrid>
      <TextInput
        className="mono"
        label="Spans"
        description="OpenTelemetry's table of spans in the same database. Whoever reads this source sees them in its traces"
        placeholder="otel_traces"
        spellCheck={false}
        value={draft.traces_table ?? ""}
        onChange={({ target }) => onChange(patched(draft, { traces_table: target.value }))}
      />
      <TextInput
        className="mono"
        label="Query settings"
        description="Limits and tuning, sent with every query. A user with readonly=1 cannot have any"
        placeholder="max_execution_time = 30, max_threads = 4"
        spellCheck={false}
        error={problems.settings}
        value={settingsText}
        onChange={({ target }) => {
          setSettingsText(target.value);
          onChange(patched(draft, { settings: parseSettingsText(target.value) }));
        }}
      />
      <Checkbox
        styles={{ description: { fontSize: 12 } }}
        label="Allow a raw SQL condition"
        description="For users who have that right. It cannot leave the time range or read another table"
        error={problems.rawSql}
        checked={draft.raw_sql ?? false}
        onChange={({ target }) => onChange(patched(draft, { raw_sql: target.checked || undefined }))}
      />
    </>
  );
}
