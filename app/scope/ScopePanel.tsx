import { Badge, Button, Checkbox, Group, Stack, Tabs, Text, TextInput } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { DEMO_IMAGES, DEMO_PROJECT } from "../../src-worker/feeds/demo/api.ts";
import type { BrowseRequest, BrowseResult } from "../../src-worker/model/browse.ts";
import type { ScopeLevel } from "../../src-worker/model/kinds/descriptor.ts";
import { can, descriptorOf } from "../../src-worker/model/kinds/kinds.ts";
import { catalog } from "../catalog/active-catalog.ts";
import { DEMO_SLUG } from "../catalog/page-sources.ts";
import { KINDS } from "../kinds/kinds.ts";
import { ChoiceList } from "./ChoiceList.tsx";
import { withChoice } from "./choices.ts";
import { Matches, SELECTOR_PAUSE_MS } from "./Matches.tsx";
import { PartsPanel, type ScopeProps as Props } from "./PartsPanel.tsx";

const DEMO_CONTAINERS: BrowseResult = {
  items: Object.entries(DEMO_IMAGES).map(([value, detail]) => ({
    value,
    detail,
    group: DEMO_PROJECT,
    state: "running",
  })),
  notes: [],
};

/** What a saved source offers to pick from. Containers come and go, so each opening asks again. */
function useBrowse(slug: string, request: BrowseRequest): UseQueryResult<BrowseResult> {
  return useQuery({
    queryKey: ["browse", slug, request],
    queryFn: ({ signal }) => (slug === DEMO_SLUG ? DEMO_CONTAINERS : catalog.browseSource(slug, request, signal)),
    staleTime: 0,
  });
}

function LevelList({ record, level, value, onChange }: Props & { level: ScopeLevel }): ReactElement {
  const levels = descriptorOf(record.source).scopeLevels;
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
  const { reads = "", selectors = [] } = KINDS[record.source.kind].picker ?? {};
  const matches = useBrowse(record.slug, { what: reads, scope });
  return (
    <Stack gap="xs">
      {selectors.map(({ key, label, example }) => (
        <TextInput
          key={key}
          className="mono"
          label={label}
          placeholder={example}
          value={value[key]?.join(",") ?? ""}
          onChange={({ target }) => onChange(withChoice(value, key, target.value ? [target.value] : []))}
        />
      ))}
      <Matches what={reads} matches={matches} />
    </Stack>
  );
}

function LevelTabs(props: Props): ReactElement {
  const { record, value } = props;
  const { scopeLevels } = descriptorOf(record.source);
  const { opensOn = scopeLevels[0]?.what, selectors } = KINDS[record.source.kind].picker ?? {};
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
    <Tabs
      defaultValue={opensOn}
      orientation="vertical"
      keepMounted={false}
      styles={{ tabLabel: { textAlign: "left" } }}
    >
      <Tabs.List w={156} style={{ flex: "none" }}>
        {scopeLevels.map(({ key, what }) => tab(what, value[key]?.length ?? 0))}
        {selectors && tab("selectors", selectors.filter(({ key }) => value[key]).length)}
      </Tabs.List>
      {scopeLevels.map((level) => (
        <Tabs.Panel key={level.key} value={level.what} miw={0} pl="sm">
          <LevelList {...props} level={level} />
        </Tabs.Panel>
      ))}
      <Tabs.Panel value="selectors" miw={0} pl="sm">
        <Selectors {...props} />
      </Tabs.Panel>
    </Tabs>
  );
}

function Switches({ record, value, onChange }: Props): ReactElement[] {
  const switches = record.slug === DEMO_SLUG ? [] : (KINDS[record.source.kind].picker?.switches ?? []);
  return switches.flatMap(({ key, label, preset }) => {
    const usual = preset?.(record.source);
    if (usual === false) return [];
    const turn = (on: boolean): void => onChange(withChoice(value, key, on === Boolean(usual) ? [] : [String(on)]));
    return (
      <Checkbox
        key={key}
        label={label}
        checked={(value[key]?.[0] ?? String(usual)) === "true"}
        onChange={({ target }) => turn(target.checked)}
      />
    );
  });
}

function Choices(props: Props): ReactElement {
  const [level, ...narrower] = descriptorOf(props.record.source).scopeLevels;
  return (
    <>
      {narrower.length > 0 ? <LevelTabs {...props} /> : level && <LevelList {...props} level={level} />}
      <Switches {...props} />
    </>
  );
}

export function ScopePanel({ onApply, ...props }: Props & { onApply(): void }): ReactElement {
  const { record, value, onChange } = props;
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        onApply();
      }}
    >
      <Stack gap="sm">
        {can(record.source, "merges") ? (
          <PartsPanel {...props} within={(part) => <Choices {...part} />} />
        ) : (
          <Choices {...props} />
        )}
        <Group gap="xs">
          <Text size="xs" c="dimmed" flex={1}>
            With nothing ticked, all are read.
          </Text>
          <Button variant="default" disabled={Object.keys(value).length === 0} onClick={() => onChange({})}>
            Clear
          </Button>
          <Button type="submit">Apply</Button>
        </Group>
      </Stack>
    </form>
  );
}
