import { Badge, Button, Checkbox, Group, Stack, Tabs, Text, TextInput } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import type { ReactElement } from "react";
import type { SourceRecord } from "../../server/contract/records.ts";
import type { ScopeChoice } from "../../src-worker/model/feed.ts";
import { ChoiceList } from "./ChoiceList.tsx";
import { withChoice } from "./choices.ts";
import { PodMatches, SELECTOR_PAUSE_MS } from "./PodMatches.tsx";
import { POD_SELECTORS, SCOPE_LEVELS, type ScopeLevel } from "./scope-kinds.ts";
import { useBrowse } from "./use-browse.ts";

interface Props {
  record: SourceRecord;
  value: ScopeChoice;
  onChange(next: ScopeChoice): void;
}

function LevelList({ record, level, value, onChange }: Props & { level: ScopeLevel }): ReactElement {
  const levels = SCOPE_LEVELS[record.source.kind];
  const narrower = levels.slice(levels.indexOf(level)).map(({ key }) => key);
  const scope = Object.fromEntries(Object.entries(value).filter(([key]) => !narrower.includes(key)));
  return (
    <ChoiceList
      noun={level.what}
      autoFocus={levels.length === 1}
      browse={useBrowse(record.slug, { what: level.what, scope })}
      value={value[level.key] ?? []}
      onChange={(values) => onChange(withChoice(value, level.key, values))}
    />
  );
}

function Selectors({ record, value, onChange }: Props): ReactElement {
  const [scope] = useDebouncedValue(value, SELECTOR_PAUSE_MS);
  const pods = useBrowse(record.slug, { what: "pods", scope });
  return (
    <Stack gap="xs">
      {POD_SELECTORS.map(({ key, label, example }) => (
        <TextInput
          key={key}
          className="mono"
          label={label}
          placeholder={example}
          value={value[key]?.join(",") ?? ""}
          onChange={({ target }) => onChange(withChoice(value, key, target.value ? [target.value] : []))}
        />
      ))}
      <PodMatches pods={pods} />
    </Stack>
  );
}

function PodPanel(props: Props): ReactElement {
  const { value, onChange } = props;
  const tab = (name: string, count: number): ReactElement => (
    <Tabs.Tab
      key={name}
      value={name}
      tt="capitalize"
      rightSection={
        count > 0 && (
          <Badge size="sm" miw="max-content">
            {count}
          </Badge>
        )
      }
    >
      {name}
    </Tabs.Tab>
  );
  return (
    <>
      <Tabs
        defaultValue="namespaces"
        orientation="vertical"
        keepMounted={false}
        styles={{ tabLabel: { textAlign: "left" } }}
      >
        <Tabs.List w={156} style={{ flex: "none" }}>
          {SCOPE_LEVELS.kubernetes.map(({ key, what }) => tab(what, value[key]?.length ?? 0))}
          {tab("selectors", POD_SELECTORS.filter(({ key }) => value[key]).length)}
        </Tabs.List>
        {SCOPE_LEVELS.kubernetes.map((level) => (
          <Tabs.Panel key={level.key} value={level.what} miw={0} pl="sm">
            <LevelList {...props} level={level} />
          </Tabs.Panel>
        ))}
        <Tabs.Panel value="selectors" miw={0} pl="sm">
          <Selectors {...props} />
        </Tabs.Panel>
      </Tabs>
      <Checkbox
        label="Include the previous run of restarted containers"
        checked={value.previous?.[0] === "true"}
        onChange={({ target }) => onChange(withChoice(value, "previous", target.checked ? ["true"] : []))}
      />
    </>
  );
}

export function ScopePanel({ onApply, ...props }: Props & { onApply(): void }): ReactElement {
  const { kind } = props.record.source;
  const [level] = SCOPE_LEVELS[kind];
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        onApply();
      }}
    >
      <Stack gap="sm">
        {kind === "kubernetes" ? <PodPanel {...props} /> : level && <LevelList {...props} level={level} />}
        <Group gap="xs">
          <Text size="xs" c="dimmed" flex={1}>
            With nothing ticked, all are read.
          </Text>
          <Button variant="default" disabled={Object.keys(props.value).length === 0} onClick={() => props.onChange({})}>
            Clear
          </Button>
          <Button type="submit">Apply</Button>
        </Group>
      </Stack>
    </form>
  );
}
