import { ActionIcon, Anchor, Text } from "@mantine/core";
import { IconArrowDown, IconArrowUp, IconX } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import type { OperatorConfig } from "../../../src-worker/model/source/processing.ts";
import type { OperatorFault, OperatorForm, Outcome } from "../../../src-worker/pipeline/api.ts";
import { edited } from "../rule-id.ts";
import classes from "./Operators.module.css";
import { SettingField } from "./SettingField.tsx";

interface Props {
  operator: OperatorConfig;
  number: number;
  /** Undefined for a type that does not exist. */
  form: OperatorForm | undefined;
  fault: OperatorFault | undefined;
  /** What it did with each previewed line that reached it. */
  outcomes: Outcome[];
  onChange(next: OperatorConfig): void;
  onMove(step: 1 | -1): void;
  onRemove(): void;
}

function withSetting(operator: OperatorConfig, key: string, value: unknown): OperatorConfig {
  const next = edited(operator, { [key]: value });
  if (value === undefined) delete next[key];
  return next;
}

function Tally({ outcomes }: { outcomes: Outcome[] }): ReactElement {
  const counts = (["passed", "skipped", "dropped", "failed"] as const).map(
    (outcome) => [outcome, outcomes.filter((each) => each === outcome).length] as const,
  );
  return (
    <span className={classes.tally}>
      {counts
        .filter(([, count]) => count > 0)
        .map(([outcome, count]) => (
          <span key={outcome} className={classes.outcome} data-outcome={outcome}>
            {count} {outcome}
          </span>
        ))}
    </span>
  );
}

export function OperatorCard({ operator, number, form, fault, outcomes, ...actions }: Props): ReactElement {
  const settings = form?.settings ?? [];
  const [unfolded, setUnfolded] = useState(false);
  // A setting that was in use stays in view while it is retyped.
  const [used] = useState(() => Object.keys(operator));
  const shown = settings.filter(({ key, advanced }) => !advanced || unfolded || used.includes(key) || key in operator);
  const faultyField = shown.find(({ key }) => key === fault?.key);
  const name = `operator ${number}`;
  return (
    <li className={classes.card} aria-label={`Operator ${number}`}>
      <div className={classes.head}>
        <span className={classes.number}>{number}</span>
        <span className={classes.type}>{operator.type}</span>
        <Tally outcomes={outcomes} />
        <ActionIcon size="sm" aria-label={`Move ${name} up`} onClick={() => actions.onMove(-1)}>
          <IconArrowUp size={14} />
        </ActionIcon>
        <ActionIcon size="sm" aria-label={`Move ${name} down`} onClick={() => actions.onMove(1)}>
          <IconArrowDown size={14} />
        </ActionIcon>
        <ActionIcon size="sm" aria-label={`Remove ${name}`} onClick={actions.onRemove}>
          <IconX size={14} />
        </ActionIcon>
      </div>
      {form && (
        <Text size="xs" c="dimmed">
          {form.summary}.{" "}
          <Anchor
            component="button"
            inherit
            underline="always"
            aria-expanded={unfolded}
            onClick={() => setUnfolded(!unfolded)}
          >
            {unfolded ? "Fewer settings" : "More settings"}
          </Anchor>
        </Text>
      )}
      {shown.length > 0 && (
        <div className={classes.settings}>
          {shown.map((setting) => (
            <SettingField
              key={setting.key}
              form={setting}
              value={operator[setting.key]}
              problem={setting === faultyField ? fault?.message : undefined}
              onChange={(value) => actions.onChange(withSetting(operator, setting.key, value))}
            />
          ))}
        </div>
      )}
      {fault && !faultyField && (
        <Text size="xs" c="var(--mantine-color-error)" role="alert">
          {fault.key && `${fault.key}: `}
          {fault.message}
        </Text>
      )}
    </li>
  );
}
