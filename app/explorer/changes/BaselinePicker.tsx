import { Button, Menu } from "@mantine/core";
import { IconChevronDown } from "@tabler/icons-react";
import { type ReactElement, useCallback, useState } from "react";
import type { View } from "../../../src-worker/engine/api.ts";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { engine } from "../../engine/client.ts";
import { stretchOfRange } from "../chart/stretch.ts";
import { describeStretch } from "../chart/time-axis.ts";
import { FieldPicker } from "../FieldPicker.tsx";
import { formatCount } from "../numbers.ts";
import shared from "../shared.module.css";
import { readBaseline, TO_BE_DRAGGED } from "../state/baseline.ts";
import { useSetting, useUpdate } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { isCountable } from "../state/use-field-infos.ts";

const CHOICES = new Map([
  ["", "Just before"],
  ["1d", "The same time yesterday"],
  ["1w", "The same time last week"],
  [TO_BE_DRAGGED, "A dragged stretch"],
]);
const MAX_VALUES = 12;

function labelOf(text: string, timeZone: string): string {
  const baseline = readBaseline(text);
  const stretch = baseline?.type === "range" && stretchOfRange(baseline.range);
  if (stretch) return describeStretch(stretch.fromMs, stretch.toMs, timeZone);
  return CHOICES.get(text) ?? (baseline?.type === "earlier" ? `${text} earlier` : text);
}

function Values({ field, onPick }: { field: string; onPick(term: string): void }): ReactElement {
  const ask = useCallback(
    (view: View, signal: AbortSignal) => engine.facet(view, field, MAX_VALUES, "", signal),
    [field],
  );
  const { data, error } = useAnswer(ask, REST_MS.tool);
  const values = data?.top.filter(({ missing }) => !missing);
  const state = error
    ? messageOf(error)
    : !values
      ? "Looking for values…"
      : values.length === 0
        ? `No row has ${field}`
        : `The healthy ${field}`;
  return (
    <>
      <Menu.Label>{state}</Menu.Label>
      {values?.map(({ label, term, count }) => (
        <Menu.Item
          key={term}
          rightSection={<span className={shared.dimmed}>{formatCount(count)}</span>}
          onClick={() => onPick(term)}
        >
          {label}
        </Menu.Item>
      ))}
    </>
  );
}

/** Chooses what the incident is compared with. Another value of a field takes two steps: the field, then the value. */
export function BaselinePicker(): ReactElement {
  const update = useUpdate();
  const label = labelOf(useSetting("baseline"), useSetting("timeZone"));
  /** Empty while the field is being chosen, and null when no value is. */
  const [field, setField] = useState<string | null>(null);
  const button = (text: string): ReactElement<{ onClick?: () => void }> => (
    <Button size="compact-xs" variant="default" maw={280} rightSection={<IconChevronDown size={12} />}>
      {text}
    </Button>
  );
  const choose = (baseline: string): void => {
    setField(null);
    update({ baseline });
  };
  return (
    <>
      <Menu position="bottom-end" shadow="md">
        <Menu.Target>{button(`Baseline: ${label}`)}</Menu.Target>
        <Menu.Dropdown>
          {[...CHOICES].map(([baseline, name]) => (
            <Menu.Item key={baseline} onClick={() => choose(baseline)}>
              {name}
            </Menu.Item>
          ))}
          <Menu.Item onClick={() => setField("")}>Another value of a field…</Menu.Item>
        </Menu.Dropdown>
      </Menu>
      {field === "" && (
        <FieldPicker offers={isCountable} onPick={setField}>
          {button("Choose the field")}
        </FieldPicker>
      )}
      {field && (
        <Menu position="bottom-end" shadow="md" defaultOpened onClose={() => setField(null)}>
          <Menu.Target>{button(field)}</Menu.Target>
          <Menu.Dropdown>
            <Values field={field} onPick={choose} />
          </Menu.Dropdown>
        </Menu>
      )}
    </>
  );
}
