import { Checkbox, Group, Stack, Tabs, Text } from "@mantine/core";
import type { ReactElement, ReactNode } from "react";
import type { SourceRecord } from "../../server/contract/records.ts";
import type { ScopeChoice } from "../../src-worker/model/feed.ts";
import { descriptorOf } from "../../src-worker/model/kinds/kinds.ts";
import { PART_COLUMN } from "../../src-worker/model/kinds/merged.ts";
import { scopeOfPart, withScopeOfPart } from "../../src-worker/model/source/parts.ts";
import { readsLocalFiles } from "../catalog/inputs.ts";
import { useParts } from "../catalog/parts.ts";
import { toggled, withChoice } from "./choices.ts";

export interface ScopeProps {
  record: SourceRecord;
  value: ScopeChoice;
  onChange(next: ScopeChoice): void;
}

/** Which parts of a merged source are read, and the choice within each, which `within` draws. */
export function PartsPanel({
  record,
  value,
  onChange,
  within,
}: ScopeProps & { within(part: ScopeProps): ReactNode }): ReactElement {
  const parts = useParts(record).data?.found ?? [];
  const chosen = value[PART_COLUMN] ?? [];
  const slugs = [...new Set([...parts.map(({ slug }) => slug), ...chosen])];
  const narrowable = parts.filter((part) => descriptorOf(part.source).scopeLevels.length > 0 && !readsLocalFiles(part));
  /** A link may give a key to all parts at once. An edit first hands it to each, so that one can drop it. */
  const change = (slug: string, own: ScopeChoice): void =>
    onChange(
      narrowable.reduce(
        (scope, part) => withScopeOfPart(scope, part.slug, part.slug === slug ? own : scopeOfPart(value, part.slug)),
        withChoice({}, PART_COLUMN, chosen),
      ),
    );
  return (
    <>
      <Group gap="md" role="group" aria-label="Sources">
        {slugs.map((slug) => (
          <Checkbox
            key={slug}
            label={slug}
            checked={chosen.includes(slug)}
            onChange={({ target }) => onChange(withChoice(value, PART_COLUMN, toggled(chosen, [slug], target.checked)))}
          />
        ))}
      </Group>
      {narrowable.length > 0 && (
        <Tabs defaultValue={narrowable[0]?.slug} keepMounted={false}>
          <Tabs.List>
            {narrowable.map(({ slug }) => (
              <Tabs.Tab key={slug} value={slug}>
                <Text span inherit c="dimmed">
                  Within{" "}
                </Text>
                {slug}
              </Tabs.Tab>
            ))}
          </Tabs.List>
          {narrowable.map((part) => (
            <Tabs.Panel key={part.slug} value={part.slug} pt="sm">
              <Stack gap="sm">
                {within({
                  record: part,
                  value: scopeOfPart(value, part.slug),
                  onChange: (own) => change(part.slug, own),
                })}
              </Stack>
            </Tabs.Panel>
          ))}
        </Tabs>
      )}
    </>
  );
}
