import { ActionIcon, Autocomplete, NumberInput, Text, TextInput, Tooltip } from "@mantine/core";
import { IconArrowRight, IconLetterCase } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import { STANDARD_LEVELS } from "../../../src-worker/model/levels.ts";
import type { ExtractRule, RemapRule } from "../../../src-worker/model/source/severity-rules.ts";
import { LevelLabel } from "../../shell/LevelLabel.tsx";
import { levelCssColor } from "../../shell/level-color.ts";
import { edited } from "../rule-id.ts";
import { parseKeyPath, printKeyPath } from "./key-path.ts";
import type { RuleFieldProps, RuleKind } from "./RuleList.tsx";

type RuleOf<Type> = Extract<ExtractRule, { type: Type }>;

export const EXTRACT_LABELS = { json: "JSON", regex: "Regex", auto: "Auto" };

function PatternInput<Rule extends RemapRule | RuleOf<"regex">>(
  props: RuleFieldProps<Rule> & { example: string },
): ReactElement {
  const { rule, invalid, example } = props;
  const set = (changes: Partial<RemapRule>): void => props.onChange(edited(rule, changes as Partial<Rule>));
  return (
    <TextInput
      className="mono"
      aria-label="Pattern"
      placeholder={example}
      flex={1}
      miw={0}
      spellCheck={false}
      autoFocus={rule.pattern === ""}
      error={invalid}
      value={rule.pattern}
      onChange={({ target }) => set({ pattern: target.value })}
      rightSection={
        <Tooltip label="Ignore case">
          <ActionIcon
            size={22}
            aria-label="Ignore case"
            aria-pressed={rule.case_insensitive ?? false}
            {...(rule.case_insensitive && { variant: "filled", color: "indigo" })}
            onClick={() => set({ case_insensitive: rule.case_insensitive ? undefined : true })}
          >
            <IconLetterCase size={14} />
          </ActionIcon>
        </Tooltip>
      }
    />
  );
}

function JsonFields({ rule, onChange }: RuleFieldProps<RuleOf<"json">>): ReactElement {
  // Held as typed, or a comma would vanish before the next key is begun.
  const [text, setText] = useState(printKeyPath(rule.path));
  return (
    <TextInput
      className="mono"
      aria-label="JSON path"
      placeholder="log, level"
      flex={1}
      spellCheck={false}
      autoFocus={text === ""}
      value={text}
      onChange={({ target }) => {
        setText(target.value);
        onChange(edited(rule, { path: parseKeyPath(target.value) }));
      }}
    />
  );
}

function RegexFields(props: RuleFieldProps<RuleOf<"regex">>): ReactElement {
  const { rule, onChange } = props;
  return (
    <>
      <PatternInput {...props} example="\[(\w+)\]" />
      <Tooltip label="The group that holds the level; 0 is the whole match">
        <NumberInput
          className="mono"
          aria-label="Group"
          placeholder="0"
          leftSection="$"
          leftSectionWidth={20}
          w={46}
          hideControls
          allowDecimal={false}
          allowNegative={false}
          value={rule.group ?? ""}
          onChange={(value) => onChange(edited(rule, { group: value === "" ? undefined : Number(value) }))}
        />
      </Tooltip>
    </>
  );
}

function ExtractFields({ rule, ...props }: RuleFieldProps<ExtractRule>): ReactElement {
  return (
    <>
      <Text size="xs" fw={600} w={38} flex="none">
        {EXTRACT_LABELS[rule.type]}
      </Text>
      {rule.type === "json" && <JsonFields {...props} rule={rule} />}
      {rule.type === "regex" && <RegexFields {...props} rule={rule} />}
      {rule.type === "auto" && (
        <Text size="xs" c="dimmed">
          Detects the common formats
        </Text>
      )}
    </>
  );
}

function RemapFields(props: RuleFieldProps<RemapRule>): ReactElement {
  const { rule, onChange } = props;
  return (
    <>
      <PatternInput {...props} example="warn.*" />
      <IconArrowRight size={14} color="var(--mantine-color-dimmed)" style={{ flex: "none" }} />
      <Autocomplete
        className="mono"
        aria-label="Level"
        placeholder="Level"
        w={96}
        autoFocus={rule.value === ""}
        data={[...STANDARD_LEVELS]}
        // Every level stays on offer, whatever the field holds.
        filter={({ options }) => options}
        renderOption={({ option }) => <LevelLabel level={option.value} />}
        styles={{ input: { fontWeight: 600, color: levelCssColor(rule.value, "text") } }}
        value={rule.value}
        onChange={(value) => onChange(edited(rule, { value }))}
      />
    </>
  );
}

export const EXTRACTION: RuleKind<ExtractRule> = {
  stage: "extract",
  noun: "Extraction rule",
  Fields: ExtractFields,
  isBlank: (rule) => (rule.type === "json" ? rule.path.length === 0 : rule.type === "regex" && rule.pattern === ""),
  advise: (rule) =>
    rule.type === "json" && rule.path.some((key) => key.includes("."))
      ? `A dot is part of a key. For nested keys, write ${rule.path.join(".").split(".").join(", ")}`
      : undefined,
};

export const REMAPPING: RuleKind<RemapRule> = {
  stage: "remap",
  noun: "Remap rule",
  Fields: RemapFields,
  isBlank: (rule) => rule.pattern === "" || rule.value === "",
};
