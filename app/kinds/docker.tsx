import { SimpleGrid, TagsInput, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import { ChoiceList } from "../scope/ChoiceList.tsx";
import { labelTexts } from "../scope/choices.ts";
import { TlsFields } from "../wizard/connection/TlsFields.tsx";
import { patched } from "../wizard/draft.ts";
import { Section } from "../wizard/Section.tsx";
import { BOUNDARY, scopeOf, useDraftBrowse } from "../wizard/scope/draft-scope.ts";
import type { StepProps } from "../wizard/step-props.ts";
import { EventsField } from "./EventsField.tsx";
import type { ConnectionFieldProps, KindForm } from "./form.ts";

const SUGGESTIONS_SHOWN = 50;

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

function DockerScope(props: StepProps<"docker">): ReactElement {
  const [scope, set] = scopeOf(props);
  const containers = useDraftBrowse(props, "containers");
  const items = containers.data?.items ?? [];
  return (
    <Section title="Scope" about={`${BOUNDARY} In a typed name, * stands for any text.`}>
      <ChoiceList
        noun="containers"
        browse={containers}
        value={scope.containers ?? []}
        onChange={(values) => set({ containers: values })}
      />
      <SimpleGrid cols={2} spacing="sm">
        <TagsInput
          label="Compose projects"
          description="Adds their containers, future ones too."
          placeholder="Any"
          data={[...new Set(items.flatMap(({ group }) => group ?? []))]}
          value={scope.projects ?? []}
          onChange={(projects) => set({ projects })}
        />
        <TagsInput
          label="Labels"
          description="key or key=value. A container needs all."
          placeholder="Any"
          splitChars={[]}
          limit={SUGGESTIONS_SHOWN}
          data={[...new Set(items.flatMap(labelTexts))]}
          value={scope.labels ?? []}
          onChange={(labels) => set({ labels })}
        />
      </SimpleGrid>
      <EventsField {...props} about="When a container dies, runs out of memory or is restarted." />
    </Section>
  );
}

export const form: KindForm<"docker"> = {
  connection: { Fields: DockerFields, problem: ({ address }) => (address ? null : "Give the engine's address") },
  Scope: DockerScope,
};
