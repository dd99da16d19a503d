import { Button, Group, Stack, Text, Title } from "@mantine/core";
import { IconPlus } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { escapePattern } from "../../../src-worker/language/regex/pattern.ts";
import { STANDARD_LEVELS, standardSynonym } from "../../../src-worker/model/levels.ts";
import type { ExtractRule, RemapRule, SeverityRules } from "../../../src-worker/model/source/severity-rules.ts";
import { extractProblem, type PatternLimits, remapProblem } from "../problems.ts";
import { unmappedValues } from "./preview.ts";
import { type PreviewLink, RuleList } from "./RuleList.tsx";
import { EXTRACTION, REMAPPING } from "./rule-kinds.tsx";

const UNMAPPED_SHOWN = 8;

const NEW_RULES: { label: string; rule: ExtractRule }[] = [
  { label: "JSON path", rule: { type: "json", path: [] } },
  { label: "Regex", rule: { type: "regex", pattern: "", group: 1 } },
  { label: "Auto", rule: { type: "auto" } },
];

/** The level is left to be chosen where the value does not tell it. */
function remapFor(value: string): RemapRule {
  const abbreviated = STANDARD_LEVELS.find((level) => level.startsWith(value.toUpperCase()));
  return { pattern: escapePattern(value), value: standardSynonym(value) ?? abbreviated ?? "" };
}

function Heading({ title, children }: { title: string; children: string }): ReactElement {
  return (
    <div>
      <Title order={2} size="h3">
        {title}
      </Title>
      <Text size="xs" c="dimmed">
        {children}
      </Text>
    </div>
  );
}

function AddButton({ label, name, onClick }: { label: string; name: string; onClick(): void }): ReactElement {
  return (
    <Button
      variant="default"
      size="compact-sm"
      fz="xs"
      aria-label={name}
      leftSection={<IconPlus size={13} />}
      onClick={onClick}
    >
      {label}
    </Button>
  );
}

interface Props {
  rules: SeverityRules;
  onChange(next: SeverityRules): void;
  /** The table column that takes the place of extraction. */
  column?: string;
  limits: PatternLimits;
  preview: PreviewLink;
}

export function RulesPanel({ rules, onChange, column, limits, preview }: Props): ReactElement {
  const { extract, remap } = rules;
  const hasAuto = extract.some(({ type }) => type === "auto");
  // A last `auto` is the fallback, so a new rule goes before it.
  const addExtract = (rule: ExtractRule): void =>
    onChange({
      remap,
      extract: extract.toSpliced(extract.at(-1)?.type === "auto" ? -1 : extract.length, 0, { ...rule }),
    });
  const addRemap = (rule: RemapRule): void => onChange({ extract, remap: [...remap, rule] });
  const unmapped = unmappedValues(preview.lines).slice(0, UNMAPPED_SHOWN);
  return (
    <>
      <Stack component="section" gap="xs">
        <Heading title="Extract a value">
          {column
            ? `It comes from the column ${column}.`
            : "Rules run from the top, and the first to find a value wins."}
        </Heading>
        {!column && (
          <>
            <RuleList
              kind={EXTRACTION}
              rules={extract}
              onChange={(next) => onChange({ remap, extract: next })}
              problemOf={(rule) => extractProblem(rule, limits)}
              preview={preview}
            />
            <Group gap={6}>
              {NEW_RULES.filter(({ rule }) => rule.type !== "auto" || !hasAuto).map(({ label, rule }) => (
                <AddButton key={label} label={label} name={`Add ${label} rule`} onClick={() => addExtract(rule)} />
              ))}
            </Group>
          </>
        )}
      </Stack>
      <Stack component="section" gap="xs">
        <Heading title="Remap it to a level">
          The first pattern to match the whole value wins. Others stay as they are.
        </Heading>
        <RuleList
          kind={REMAPPING}
          rules={remap}
          onChange={(next) => onChange({ extract, remap: next })}
          problemOf={(rule) => remapProblem(rule, limits)}
          preview={preview}
        />
        <Group gap={6}>
          <AddButton label="Remap" name="Add Remap rule" onClick={() => addRemap({ pattern: "", value: "WARN" })} />
          {unmapped.length > 0 && (
            <Text size="xs" c="dimmed" ml={4}>
              Not remapped yet:
            </Text>
          )}
          {unmapped.map(([value]) => (
            <Button
              key={value}
              variant="light"
              size="compact-xs"
              ff="monospace"
              maw={140}
              aria-label={`Remap ${value}`}
              onClick={() => addRemap(remapFor(value))}
            >
              {value}
            </Button>
          ))}
        </Group>
      </Stack>
    </>
  );
}
