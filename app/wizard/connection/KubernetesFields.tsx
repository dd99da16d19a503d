import { Autocomplete, NumberInput, Radio, Stack } from "@mantine/core";
import { type ReactElement, useState } from "react";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";
import { useInfo } from "../../catalog/hooks.ts";
import { patched } from "../draft.ts";
import type { ConnectionFieldProps } from "./field-props.ts";
import { SecretInput } from "./SecretInput.tsx";
import { useAlternatives } from "./use-alternatives.ts";

export function KubernetesFields(props: ConnectionFieldProps): ReactElement {
  const { settings, onChange } = props;
  const allowed = useInfo()?.allowedKubeconfigs ?? [];
  const [way, setWay] = useState(settings.in_cluster ? "cluster" : settings.kubeconfig ? "file" : "pasted");
  const swap = useAlternatives<ConnectionSettings>();
  const choose = (next: string): void => {
    const fresh = { in_cluster: next === "cluster" || undefined, kubeconfig: next === "file" ? allowed[0] : undefined };
    onChange({ ...(swap(way, settings, next) ?? fresh), max_concurrent_requests: settings.max_concurrent_requests });
    setWay(next);
  };
  return (
    <>
      <Radio.Group label="Credentials" value={way} onChange={choose}>
        <Stack gap={8} mt={6}>
          <Radio value="pasted" label="A pasted kubeconfig" />
          <Radio value="file" label="A kubeconfig on the gateway's machine" />
          <Radio value="cluster" label="The service account of the gateway's own pod" />
        </Stack>
      </Radio.Group>
      {way === "pasted" && (
        <SecretInput
          {...props}
          secret="kubeconfig_text"
          label="Kubeconfig"
          description="It may neither run a command nor name a file. kubectl config view --minify --flatten prints one."
          rows={8}
        />
      )}
      {way === "file" && (
        <Autocomplete
          className="mono"
          label="Kubeconfig path"
          description="Only one that the operator named with --allow-kubeconfig. It may use an exec plugin."
          data={allowed}
          value={settings.kubeconfig ?? ""}
          onChange={(kubeconfig) => onChange(patched(settings, { kubeconfig }))}
        />
      )}
      <NumberInput
        label="Requests at a time"
        placeholder="Default"
        w={160}
        min={1}
        allowDecimal={false}
        allowNegative={false}
        hideControls
        value={settings.max_concurrent_requests ?? ""}
        onChange={(value) => onChange(patched(settings, { max_concurrent_requests: Number(value) || undefined }))}
      />
    </>
  );
}
