import { Radio, SimpleGrid, Stack, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";
import { hasGateway } from "../../shell/hosting.ts";
import { SecretInput } from "../../wizard/connection/SecretInput.tsx";
import { TlsFields } from "../../wizard/connection/TlsFields.tsx";
import { useAlternatives } from "../../wizard/connection/use-alternatives.ts";
import { patched } from "../../wizard/draft.ts";
import type { ConnectionFieldProps, KindForm } from "../form.ts";
import { TableStep } from "./TableStep.tsx";
import { tableProblems } from "./table-problems.ts";
import { useTableBrowse } from "./use-table-browse.ts";

/** The rest of a wide table's columns are added by name. */
const COLUMNS_LISTED = 30;

function ClickHouseFields(props: ConnectionFieldProps): ReactElement {
  const { settings, onChange } = props;
  const way = settings.direct ? "direct" : "gateway";
  const swap = useAlternatives<ConnectionSettings>();
  const choose = (next: string): void =>
    onChange(patched(swap(way, settings, next), { url: settings.url, direct: next === "direct" || undefined }));
  return (
    <>
      <TextInput
        className="mono"
        label="URL"
        description="ClickHouse's HTTP interface."
        placeholder="https://clickhouse.example.com:8443"
        value={settings.url ?? ""}
        onChange={({ target }) => onChange(patched(settings, { url: target.value.trim() }))}
      />
      <Radio.Group label="Who connects" value={way} onChange={choose}>
        <Stack gap={8} mt={6}>
          <Radio value="gateway" label="The gateway, with stored credentials" disabled={!hasGateway} />
          <Radio value="direct" label="Each viewer's browser, with the viewer's own credentials" />
        </Stack>
      </Radio.Group>
      {!settings.direct && (
        <>
          <SimpleGrid cols={2} spacing="sm">
            <TextInput
              label="User"
              placeholder="default"
              autoComplete="off"
              value={settings.user ?? ""}
              onChange={({ target }) => onChange(patched(settings, { user: target.value }))}
            />
            <SecretInput {...props} secret="password" label="Password" />
          </SimpleGrid>
          <TlsFields {...props} />
        </>
      )}
    </>
  );
}

export const form: KindForm<"clickhouse"> = {
  connection: { Fields: ClickHouseFields, problem: ({ url }) => (url ? null : "Give ClickHouse's URL") },
  Scope: TableStep,
  scopeProblems: (draft) => [
    draft.table ? null : "Choose a table",
    ...Object.values(tableProblems(draft)).map((problem) => problem ?? null),
  ],
  useColumns(props) {
    const columns = useTableBrowse(props, "columns").data?.items ?? [];
    return columns.slice(0, COLUMNS_LISTED).map(({ value }) => value);
  },
};
