import { Input, List, SimpleGrid, TagsInput, Text, TextInput } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import type { ReactElement } from "react";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { ChoiceList } from "../../scope/ChoiceList.tsx";
import { labelTexts } from "../../scope/choices.ts";
import { PodMatches, SELECTOR_PAUSE_MS } from "../../scope/PodMatches.tsx";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { Loading } from "../../shell/Page.tsx";
import { patched } from "../draft.ts";
import type { StepProps } from "../step-props.ts";
import { useDraftBrowse } from "./use-draft-browse.ts";

type Scope = NonNullable<Source["scope"]>;

const FILES_SHOWN = 8;
const SUGGESTIONS_SHOWN = 50;

const SELECTORS = {
  namespace_label_selector: "Namespace label selector",
  namespace_field_selector: "Namespace field selector",
  label_selector: "Pod label selector",
  field_selector: "Pod field selector",
} as const;

function scopeOf({ draft, onChange }: StepProps): [Scope, (changes: Scope) => void] {
  return [draft.scope ?? {}, (changes) => onChange(patched(draft, { scope: patched(draft.scope, changes) }))];
}

export function DockerScope(props: StepProps): ReactElement {
  const [scope, set] = scopeOf(props);
  const containers = useDraftBrowse(props, "containers");
  const items = containers.data?.items ?? [];
  return (
    <>
      <ChoiceList
        noun="containers"
        browse={containers}
        value={scope.containers ?? []}
        onChange={(values) => set({ containers: values })}
      />
      <SimpleGrid cols={2} spacing="sm">
        <TagsInput
          label="Compose projects"
          description="Their future containers are included."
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
    </>
  );
}

function MatchedPods(props: StepProps): ReactElement {
  const [boundary] = useDebouncedValue(props.draft.scope, SELECTOR_PAUSE_MS);
  return <PodMatches pods={useDraftBrowse(props, "pods", {}, boundary)} />;
}

export function KubernetesScope(props: StepProps): ReactElement {
  const [scope, set] = scopeOf(props);
  const lists = {
    contexts: useDraftBrowse(props, "contexts"),
    namespaces: useDraftBrowse(props, "namespaces", scope.contexts ? { contexts: scope.contexts } : {}),
  };
  const selectors = Object.keys(SELECTORS) as (keyof typeof SELECTORS)[];
  return (
    <>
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
    </>
  );
}

export function MatchedFiles(props: StepProps): ReactElement {
  const files = useDraftBrowse(props, "files");
  if (files.isPending) return <Loading label="Listing files" />;
  if (files.isError) return <ErrorNotice error={files.error} onRetry={files.refetch} />;
  const { items, notes } = files.data;
  return (
    <>
      <Text size="sm">{[`Files that match now: ${items.length}.`, ...notes].join(" ")}</Text>
      <List listStyleType="none" p={0} ff="monospace" fz="xs" c="dimmed">
        {items.slice(0, FILES_SHOWN).map(({ value, detail }) => (
          <List.Item key={value}>{detail ? `${value} (${detail})` : value}</List.Item>
        ))}
        {items.length > FILES_SHOWN && <List.Item>and {items.length - FILES_SHOWN} more</List.Item>}
      </List>
    </>
  );
}
