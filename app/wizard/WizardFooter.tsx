import { Anchor, Button, Group, Text } from "@mantine/core";
import { IconArrowLeft, IconArrowRight } from "@tabler/icons-react";
import type { ReactElement, ReactNode } from "react";
import { STEPS, type StepId, type StepProblems, stepIndex } from "./steps.ts";
import classes from "./Wizard.module.css";

interface Props {
  step: StepId;
  problems: StepProblems;
  mode: "create" | "edit" | "view";
  saving: boolean;
  onGo(step: StepId): void;
  onSave(): void;
  onLeave(): void;
  /** Why saving failed. */
  children: ReactNode;
}

export function WizardFooter({ step, problems, mode, saving, onGo, onSave, onLeave, children }: Props): ReactElement {
  const index = stepIndex(step);
  const [previous, next] = [STEPS[index - 1], STEPS[index + 1]];
  const maySave = mode === "edit" || (mode === "create" && !next);
  const faulty = problems[step] || !maySave ? STEPS[index] : STEPS.find(({ id }) => problems[id]);
  const problem = faulty && problems[faulty.id];
  return (
    <footer className={classes.footer}>
      {children}
      <Group gap="xs" wrap="nowrap">
        <Button variant="subtle" color="gray" flex="none" onClick={onLeave}>
          {mode === "view" ? "Close" : "Cancel"}
        </Button>
        <Text size="sm" c="dimmed" ta="right" flex={1} lineClamp={2} role="status">
          {problem && faulty.id !== step && (
            <Anchor component="button" inherit mr={6} onClick={() => onGo(faulty.id)}>
              {faulty.label}:
            </Anchor>
          )}
          {problem}
        </Text>
        {previous && (
          <Button variant="default" leftSection={<IconArrowLeft size={14} />} onClick={() => onGo(previous.id)}>
            Back
          </Button>
        )}
        {next && (
          <Button
            variant={maySave ? "default" : "filled"}
            rightSection={<IconArrowRight size={14} />}
            disabled={Boolean(problems[step])}
            onClick={() => onGo(next.id)}
          >
            Next
          </Button>
        )}
        {maySave && (
          <Button loading={saving} disabled={Boolean(problem)} onClick={onSave}>
            {mode === "edit" ? "Save" : "Create source"}
          </Button>
        )}
      </Group>
    </footer>
  );
}
