import { arrayMove } from "@dnd-kit/sortable";
import { Button, Group, Menu, Text } from "@mantine/core";
import { IconPlus, IconTemplate } from "@tabler/icons-react";
import { Fragment, type ReactElement } from "react";
import type { OperatorConfig } from "../../../src-worker/model/source/processing.ts";
import type { OperatorChoices, OperatorForm } from "../../../src-worker/pipeline/api.ts";
import { notifyFailure } from "../../shell/notify.ts";
import { withItem } from "../draft.ts";
import { ruleId } from "../rule-id.ts";
import type { StepProps } from "../step-props.ts";
import { workbench } from "../workbench.ts";
import { OperatorCard } from "./OperatorCard.tsx";
import classes from "./Operators.module.css";
import type { Trace } from "./use-trace.ts";

function AddMenu({ forms, onAdd }: { forms: OperatorForm[]; onAdd(type: string): void }): ReactElement {
  return (
    <Menu position="right-start" classNames={{ dropdown: classes.menu }}>
      <Menu.Target>
        <Button variant="default" leftSection={<IconPlus size={14} />}>
          Add operator
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        {forms.map(({ type, group, summary }, index) => (
          <Fragment key={type}>
            {group !== forms[index - 1]?.group && <Menu.Label>{group}</Menu.Label>}
            <Menu.Item py={3} onClick={() => onAdd(type)}>
              <span className={classes.type}>{type}</span>{" "}
              <Text component="span" size="xs" c="dimmed">
                {summary}
              </Text>
            </Menu.Item>
          </Fragment>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

export function OperatorForms({
  draft,
  onChange,
  choices,
  trace,
}: StepProps & { choices: OperatorChoices; trace: Trace }): ReactElement {
  const { operators } = draft;
  const setOperators = (next: OperatorConfig[]): void => onChange({ ...draft, operators: next });
  const steps = trace.lines.flatMap((line) => line.steps);
  const applyPreset = (name: string): Promise<void> =>
    workbench.applyPreset(draft, name).then(onChange, (error) => notifyFailure("The preset was not applied", error));
  return (
    <>
      <ol className={classes.list} aria-label="Operators">
        {operators.map((operator, index) => (
          <OperatorCard
            key={ruleId(operator)}
            operator={operator}
            number={index + 1}
            form={choices.operators.find(({ type }) => type === operator.type)}
            fault={trace.fault?.index === index ? trace.fault : undefined}
            outcomes={steps.filter((step) => step.index === index).map(({ outcome }) => outcome)}
            onChange={(next) => setOperators(withItem(operators, index, next))}
            onMove={(step) => operators[index + step] && setOperators(arrayMove(operators, index, index + step))}
            onRemove={() => setOperators(withItem(operators, index, null))}
          />
        ))}
      </ol>
      <Group gap="xs">
        <AddMenu forms={choices.operators} onAdd={(type) => setOperators([...operators, { type }])} />
        {operators.length === 0 &&
          choices.presets.map(({ name, label }) => (
            <Button
              key={name}
              variant="subtle"
              leftSection={<IconTemplate size={14} />}
              onClick={() => applyPreset(name)}
            >
              Preset: {label}
            </Button>
          ))}
      </Group>
    </>
  );
}
