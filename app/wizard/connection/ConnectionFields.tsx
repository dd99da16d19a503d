import { Radio, SimpleGrid, Stack, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import type { ConnectionRecord } from "../../../server/contract/records.ts";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";
import { hasGateway } from "../../shell/hosting.ts";
import { patched } from "../draft.ts";
import type { ConnectionFieldProps } from "./field-props.ts";
import { KubernetesFields } from "./KubernetesFields.tsx";
import { SecretInput } from "./SecretInput.tsx";
import { TlsFields } from "./TlsFields.tsx";
import { useAlternatives } from "./use-alternatives.ts";

function DockerFields(props: ConnectionFieldProps): ReactElement {
  const { settings, onChange } = props;
  return (
    <>
      <TextInput
        className="mono"
        label="Address"
        description="As the gateway's machine sees it: unix:///path, tcp://host:2375 or https://host:2376."
        value={settings.address ?? ""}
        onChange={({ target }) => onChange(patched(settings, { address: target.value.trim() }))}
      />
      {!settings.address?.startsWith("unix:") && <TlsFields {...props} />}
    </>
  );
}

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

const FIELDS = { docker: DockerFields, kubernetes: KubernetesFields, clickhouse: ClickHouseFields };

export function ConnectionFields({
  kind,
  ...props
}: ConnectionFieldProps & { kind: ConnectionRecord["kind"] }): ReactElement {
  const Fields = FIELDS[kind];
  return <Fields {...props} />;
}
