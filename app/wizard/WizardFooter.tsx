import { Anchor, Button, Group, Modal, Text } from "@mantine/core";
import { IconArrowLeft, IconArrowRight } from "@tabler/icons-react";
import { type ReactElement, type ReactNode, useState } from "react";
import type { StepId, StepProblems } from "./steps.ts";
import classes from "./Wizard.module.css";

interface Props {
  steps: readonly { id: StepId; label: string }[];
  step: StepId;
  problems: StepProblems;
  mode: "create" | "edit" | "view";
  saving: boolean;
  /** Leaving would lose something. */
  isChanged: boolean;
  onGo(step: StepId): void;
  onSave(): void;
  onLeave(): void;
  /** Why saving failed. */
  children: ReactNode;
}

export function WizardFooter({
  steps,
  step,
  problems,
  mode,
  saving,
  isChanged,
  onGo,
  onSave,
  onLeave,
  children,
}: Props): ReactElement {
  const [isLeaving, setLeaving] = useState(false);
  const index = steps.findIndex(({ id }) => id === step);
  const [previous, next] = [steps[index - 1], steps[index + 1]];
  const maySave = mode === "edit" || (mode === "create" && !next);
  const faulty = problems[step] || !maySave ? steps[index] : steps.find(({ id }) => problems[id]);
  const problem = faulty && problems[faulty.id];
  return (
    <footer className={classes.footer}>
      {children}
      <Group gap="xs" justify="flex-end">
        <Button
          variant="subtle"
          color="gray"
          flex="none"
          mr="auto"
          onClick={isChanged ? () => setLeaving(true) : onLeave}
        >
          {mode === "view" ? "Close" : "Cancel"}
        </Button>
        <Text className={classes.problem} size="sm" c="dimmed" ta="right" lineClamp={2} role="status">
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
          // It stands where Next stood, so the second click of a double click on that must not save.
          <Button loading={saving} disabled={Boolean(problem)} onClick={({ detail }) => detail <= 1 && onSave()}>
            {mode === "edit" ? "Save" : "Create source"}
          </Button>
        )}
      </Group>
      <Modal
        opened={isLeaving}
        onClose={() => setLeaving(false)}
        title={mode === "edit" ? "Discard your changes?" : "Discard this draft?"}
      >
        <Text size="sm">What you entered here is not saved, and will be lost.</Text>
        <Group justify="flex-end" gap="xs" mt="md">
          <Button variant="default" data-autofocus onClick={() => setLeaving(false)}>
            Keep editing
          </Button>
          <Button color="red" onClick={onLeave}>
            Discard
          </Button>
        </Group>
      </Modal>
    </footer>
  );
}
