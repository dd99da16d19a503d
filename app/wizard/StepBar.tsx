import { UnstyledButton } from "@mantine/core";
import { IconCheck, IconExclamationMark } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { type StepId, type StepProblems, stepIndex } from "./steps.ts";
import classes from "./Wizard.module.css";

interface Props {
  steps: readonly { id: StepId; label: string }[];
  current: StepId;
  /** Steps after this index have not been seen, so they are neither done nor faulty. */
  furthest: number;
  problems: StepProblems;
  onGo(step: StepId): void;
}

export function StepBar({ steps, current, furthest, problems, onGo }: Props): ReactElement {
  return (
    <nav className={classes.steps} aria-label="Steps">
      {steps.map(({ id, label }, index) => {
        const seen = problems[id] ? "faulty" : "done";
        const state = id === current ? "current" : stepIndex(id) > furthest || id === "review" ? "ahead" : seen;
        return (
          <UnstyledButton
            key={id}
            className={classes.step}
            aria-current={id === current ? "step" : undefined}
            title={state === "faulty" ? problems[id] : undefined}
            onClick={() => onGo(id)}
          >
            <span className={classes.number} data-state={state} aria-hidden>
              {state === "done" && <IconCheck size={12} stroke={3} />}
              {state === "faulty" && <IconExclamationMark size={14} stroke={3} />}
              {(state === "current" || state === "ahead") && index + 1}
            </span>
            {label}
          </UnstyledButton>
        );
      })}
    </nav>
  );
}
