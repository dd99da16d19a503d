import { Anchor, MultiSelect, NativeSelect, NumberInput, SegmentedControl, Text, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import { COMPARISON_WORDS, COMPARISONS, type Comparison } from "../../src-worker/model/alerts.ts";
import { linkTo } from "../shell/hosting.ts";
import classes from "./Alerts.module.css";
import { KIND_LABELS, useDestinations, useManagesDestinations } from "./queries.ts";
import { checkDraft, figureOf, figuresIn, type RuleDraft } from "./rule-draft.ts";

interface Props {
  draft: RuleDraft;
  onChange(patch: Partial<RuleDraft>): void;
}

const TYPES: Record<RuleDraft["type"], { label: string; window: string; meaning?: string }> = {
  threshold: { label: "Threshold", window: "Over the last" },
  no_rows: {
    label: "No rows",
    window: "For",
    meaning: "It fires when nothing matches, as when a job stops reporting.",
  },
  new_pattern: {
    label: "New error pattern",
    window: "Counts as new for",
    meaning: "It fires on a matching error whose message is unlike every earlier one.",
  },
};

export function ConditionFields({ draft, onChange }: Props): ReactElement {
  const { faults } = checkDraft(draft);
  const figures = figuresIn(draft.query);
  const type = TYPES[draft.type];
  return (
    <>
      <SegmentedControl
        aria-label="Kind of rule"
        size="xs"
        data={Object.entries(TYPES).map(([value, { label }]) => ({ value, label }))}
        value={draft.type}
        onChange={(value) => onChange({ type: value as RuleDraft["type"] })}
      />
      <div className={classes.fields}>
        {type.meaning ? (
          <Text size="sm" c="dimmed" className={classes.meaning}>
            {type.meaning}
          </Text>
        ) : (
          <>
            <NativeSelect
              label="When"
              size="xs"
              className={classes.wide}
              data={figures.length > 0 ? figures : [{ value: "", label: "the number of rows" }]}
              value={figureOf(draft) ?? ""}
              onChange={(event) => onChange({ figure: event.currentTarget.value })}
            />
            <NativeSelect
              label="Is"
              size="xs"
              data={COMPARISONS.map((value) => ({ value, label: COMPARISON_WORDS[value] }))}
              value={draft.comparison}
              onChange={(event) => onChange({ comparison: event.currentTarget.value as Comparison })}
            />
            <NumberInput
              label="Threshold"
              size="xs"
              hideControls
              data-autofocus
              error={faults.threshold}
              value={draft.threshold}
              onChange={(threshold) => onChange({ threshold })}
            />
          </>
        )}
        <TextInput
          label={type.window}
          size="xs"
          error={faults.window}
          value={draft.window}
          onChange={(event) => onChange({ window: event.currentTarget.value })}
        />
        <TextInput
          label="Wait for late lines"
          size="xs"
          error={faults.wait}
          value={draft.wait}
          onChange={(event) => onChange({ wait: event.currentTarget.value })}
        />
      </div>
    </>
  );
}

/** `placeholder` is the name that the rule gets unless one is typed. */
export function NoticeFields({ draft, onChange, placeholder }: Props & { placeholder?: string }): ReactElement {
  const { data, error } = useDestinations();
  const manages = useManagesDestinations();
  return (
    <div>
      <div className={classes.fields}>
        <TextInput
          label="Name"
          size="xs"
          className={classes.wide}
          placeholder={placeholder}
          value={draft.name}
          onChange={(event) => onChange({ name: event.currentTarget.value })}
        />
        <MultiSelect
          label="Notify"
          size="xs"
          className={classes.wide}
          placeholder={draft.destinations.length === 0 ? "Nobody" : undefined}
          data={(data ?? []).map(({ id, name, kind }) => ({ value: id, label: `${name} (${KIND_LABELS[kind]})` }))}
          disabled={data?.length === 0}
          error={error?.message}
          hidePickedOptions
          styles={{ input: { paddingBlock: 3 } }}
          value={draft.destinations}
          onChange={(destinations) => onChange({ destinations })}
        />
      </div>
      {data && draft.destinations.length === 0 && (
        <Text size="xs" c="dimmed" mt={6}>
          With no destination, the rule shows only on the Alerts page.{" "}
          {manages ? (
            <Anchor inherit underline="always" href={linkTo("/alerts/destinations")} target="_blank">
              Add a destination
            </Anchor>
          ) : (
            "An admin can add destinations."
          )}
        </Text>
      )}
    </div>
  );
}
