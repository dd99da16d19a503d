import { ActionIcon, Button, Group, TextInput } from "@mantine/core";
import { IconArrowRight, IconPlus, IconX } from "@tabler/icons-react";
import type { ReactElement } from "react";
import type { MaskingRule } from "../../../src-worker/model/source/processing.ts";
import { UnmaskedSnapshots } from "../../snapshots/UnmaskedSnapshots.tsx";
import { withItem } from "../draft.ts";
import { maskingProblem } from "../problems.ts";
import { edited, ruleId } from "../rule-id.ts";
import type { StepProps } from "../step-props.ts";

export function MaskingFields({ draft, onChange, saved }: StepProps): ReactElement {
  const put = (index: number, rule: MaskingRule | null): void =>
    onChange({ ...draft, masking: withItem(draft.masking, index, rule) });
  return (
    <>
      {draft.masking.map((rule, index) => (
        <Group key={ruleId(rule)} gap="xs" align="flex-start" wrap="nowrap">
          <TextInput
            className="mono"
            aria-label={`Pattern of masking rule ${index + 1}`}
            placeholder="\b\d{16}\b"
            flex={2}
            spellCheck={false}
            autoFocus={rule.text === ""}
            error={rule.text && maskingProblem(rule)}
            value={rule.text}
            onChange={({ target }) => put(index, edited(rule, { text: target.value }))}
          />
          <TextInput
            className="mono"
            aria-label={`Placeholder of masking rule ${index + 1}`}
            leftSection={<IconArrowRight size={14} />}
            flex={1}
            value={rule.placeholder}
            onChange={({ target }) => put(index, edited(rule, { placeholder: target.value }))}
          />
          <ActionIcon aria-label={`Remove masking rule ${index + 1}`} onClick={() => put(index, null)}>
            <IconX size={15} />
          </ActionIcon>
        </Group>
      ))}
      {saved && <UnmaskedSnapshots saved={saved} draft={draft} />}
      <Button
        variant="default"
        w="fit-content"
        leftSection={<IconPlus size={14} />}
        onClick={() => onChange({ ...draft, masking: [...draft.masking, { text: "", placeholder: "***" }] })}
      >
        Add a masking rule
      </Button>
    </>
  );
}
