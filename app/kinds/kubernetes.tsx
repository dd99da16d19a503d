import { Autocomplete, Input, NumberInput, Radio, SimpleGrid, Stack, TextInput } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { type ReactElement, useState } from "react";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import { useInfo } from "../catalog/hooks.ts";
import { ChoiceList } from "../scope/ChoiceList.tsx";
import { Matches, SELECTOR_PAUSE_MS } from "../scope/Matches.tsx";
import { SecretInput } from "../wizard/connection/SecretInput.tsx";
import { useAlternatives } from "../wizard/connection/use-alternatives.ts";
import { patched } from "../wizard/draft.ts";
import { Section } from "../wizard/Section.tsx";
import { BOUNDARY, scopeOf, useDraftBrowse } from "../wizard/scope/draft-scope.ts";
import type { StepProps } from "../wizard/step-props.ts";
import { EventsField } from "./EventsField.tsx";
import type { ConnectionFieldProps, KindForm } from "./form.ts";

const SELECTORS = {
  namespace_label_selector: "Namespace label selector",
  namespace_field_selector: "Namespace field selector",
  label_selector: "Pod label selector",
  field_selector: "Pod field selector",
} as const;

function KubernetesFields(props: ConnectionFieldProps): ReactElement {
  const { settings, onChange } = props;
  const allowed = useInfo()?.allowedKubeconfigs ?? [];
  const [way, setWay] = useState(settings.in_cluster ? "cluster" : settings.kubeconfig ? "file" : "pasted");
  const isBarred = allowed.length === 0 && way !== "file";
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
          <Radio
            value="file"
            label="A kubeconfig on the gateway's machine"
            disabled={isBarred}
            description={isBarred && "None is allowed yet: start the gateway with --allow-kubeconfig PATH."}
          />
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

function MatchedPods(props: StepProps<"kubernetes">): ReactElement {
  const [boundary] = useDebouncedValue(props.draft.scope, SELECTOR_PAUSE_MS);
  return <Matches what="pods" matches={useDraftBrowse(props, "pods", {}, boundary)} />;
}

function KubernetesScope(props: StepProps<"kubernetes">): ReactElement {
  const [scope, set] = scopeOf(props);
  const lists = {
    contexts: useDraftBrowse(props, "contexts"),
    namespaces: useDraftBrowse(props, "namespaces", scope.contexts ? { contexts: scope.contexts } : {}),
  };
  const selectors = Object.keys(SELECTORS) as (keyof typeof SELECTORS)[];
  return (
    <Section title="Scope" about={`${BOUNDARY} Type a namespace if the account may not list them.`}>
      <SimpleGrid cols={2} spacing="sm">
        {(["contexts", "namespaces"] as const).map((key) => (
          <div key={key}>
            <Input.Label labelElement="div" tt="capitalize" size="sm">
              {key}
            </Input.Label>
            <ChoiceList
              noun={key}
              browse={lists[key]}
              value={scope[key] ?? []}
              onChange={(values) => set({ [key]: values })}
            />
          </div>
        ))}
        {selectors.map((key) => (
          <TextInput
            key={key}
            className="mono"
            label={SELECTORS[key]}
            placeholder="Any"
            value={scope[key] ?? ""}
            onChange={({ target }) => set({ [key]: target.value })}
          />
        ))}
      </SimpleGrid>
      {selectors.some((key) => scope[key]) && <MatchedPods {...props} />}
      <EventsField
        {...props}
        about="What the cluster says of a pod, and why a container exited. The account needs list and watch on events."
      />
    </Section>
  );
}

export const form: KindForm<"kubernetes"> = {
  connection: {
    Fields: KubernetesFields,
    problem({ kubeconfig, in_cluster, kubeconfig_text }, stored) {
      const pasted = kubeconfig_text ?? stored.includes("kubeconfig_text");
      return kubeconfig || in_cluster || pasted ? null : "Give a kubeconfig";
    },
  },
  Scope: KubernetesScope,
};
