import { Button, Menu, NativeSelect, Pill, TextInput } from "@mantine/core";
import { IconPlus } from "@tabler/icons-react";
import { type ReactElement, useRef, useState } from "react";
import type { FieldInfo } from "../../../src-worker/engine/api.ts";
import { FieldPicker } from "../FieldPicker.tsx";
import shared from "../shared.module.css";
import { isCountable } from "../state/use-field-infos.ts";
import { aggregateOf, apdexOf, COUNT, ERROR_RATIO, FAILED, type Grouping, type Item, nameOfItem } from "./grouping.ts";
import classes from "./Stats.module.css";

const OF_ROWS = { Count: COUNT, Failed: FAILED, "Error ratio": ERROR_RATIO };
const APDEX = "apdex";
/** By the aggregate's name. */
const OF_A_FIELD: Record<string, string> = {
  dc: "Distinct values",
  sum: "Sum",
  avg: "Mean",
  min: "Minimum",
  p50: "Median",
  p95: "95th percentile",
  p99: "99th percentile",
  max: "Maximum",
  [APDEX]: "Apdex",
};
const SPANS = ["1s", "10s", "1m", "5m", "15m", "1h", "6h", "1d"];
const THRESHOLD = /^(\d+(?:\.\d+)?) ?(ms|s|)$/;
const NOT_OVER_TIME = "no";

/** Text may hold numbers too, as a field that `parse` made does. */
const hasAmounts = (info: FieldInfo): boolean =>
  isCountable(info) && (info.type === "number" || (info.type === "text" && info.origin !== "column"));

interface PillsProps {
  items: Item[];
  /** The start of each remove button's label, or null when none may go. */
  removal: string | null;
  onChange(items: Item[]): void;
}

function Pills({ items, removal, onChange }: PillsProps): ReactElement[] {
  return items.map((item, at) => (
    <Pill
      key={nameOfItem(item)}
      className={classes.pill}
      title={item.text}
      withRemoveButton={removal !== null}
      removeButtonProps={{ "aria-label": `${removal} ${nameOfItem(item)}`, "aria-hidden": false, tabIndex: 0 }}
      onRemove={() => onChange(items.toSpliced(at, 1))}
    >
      {nameOfItem(item)}
    </Pill>
  ));
}

function ThresholdBox({ field, onDone }: { field: string; onDone(figure?: Item): void }): ReactElement {
  const [text, setText] = useState("");
  const [, amount, unit] = THRESHOLD.exec(text.trim()) ?? [];
  const finish = (): void => onDone(amount ? apdexOf(field, Number(amount), unit) : undefined);
  return (
    <TextInput
      w={190}
      autoFocus
      aria-label="Apdex threshold"
      placeholder="Apdex threshold, such as 250"
      error={text !== "" && !amount}
      value={text}
      onChange={({ currentTarget }) => setText(currentTarget.value)}
      onBlur={finish}
      onKeyDown={(event) => {
        if (event.key !== "Escape" && !(event.key === "Enter" && amount)) return;
        // Otherwise the same key would press the button that the focus goes to.
        event.preventDefault();
        if (event.key === "Enter") finish();
        else onDone();
      }}
    />
  );
}

/** Asks for the kind of figure, then for its field, and for Apdex for a threshold. */
function FigureAdder({ onAdd }: { onAdd(figure: Item): void }): ReactElement {
  const [kind, setKind] = useState("");
  const [apdexField, setApdexField] = useState("");
  // The button gives way to the questions, and takes the focus back after them.
  const hasAsked = useRef(false);
  hasAsked.current ||= kind !== "";
  if (apdexField) {
    const done = (figure?: Item): void => {
      setApdexField("");
      if (figure) onAdd(figure);
    };
    return <ThresholdBox field={apdexField} onDone={done} />;
  }
  if (kind) {
    return (
      <FieldPicker
        offers={kind === "dc" ? isCountable : hasAmounts}
        numbersFirst={kind !== "dc"}
        onPick={(field) => (kind === APDEX ? setApdexField(field) : onAdd(aggregateOf(kind, field)))}
        onDone={() => setKind("")}
      >
        <Button size="compact-xs" variant="light">
          {OF_A_FIELD[kind]} of…
        </Button>
      </FieldPicker>
    );
  }
  return (
    <Menu position="bottom-start">
      <Menu.Target>
        <Button size="compact-xs" variant="default" aria-label="Add a figure" autoFocus={hasAsked.current}>
          <IconPlus size={13} />
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        {Object.entries(OF_ROWS).map(([label, figure]) => (
          <Menu.Item key={label} onClick={() => onAdd(figure)}>
            {label}
          </Menu.Item>
        ))}
        <Menu.Label>Of a field</Menu.Label>
        {Object.entries(OF_A_FIELD).map(([name, label]) => (
          <Menu.Item key={name} onClick={() => setKind(name)}>
            {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

function withItem(items: Item[], added: Item): Item[] {
  return items.some(({ text }) => text === added.text) ? items : [...items, added];
}

interface Props {
  grouping: Grouping;
  onChange(grouping: Grouping): void;
}

/** A grouping as controls, for those who would rather not type it. */
export function StatsBuilder({ grouping, onChange }: Props): ReactElement {
  const { figures, keys, span } = grouping;
  const change = (patch: Partial<Grouping>): void => onChange({ ...grouping, ...patch });
  const spans = span && !SPANS.includes(span) ? [span, ...SPANS] : SPANS;
  return (
    <>
      <div className={classes.part}>
        <span className={shared.dimmed}>Show</span>
        <Pills
          items={figures}
          removal={figures.length > 1 ? "Stop showing" : null}
          onChange={(kept) => change({ figures: kept })}
        />
        <FigureAdder onAdd={(figure) => change({ figures: withItem(figures, figure) })} />
      </div>
      <div className={classes.part}>
        <span className={shared.dimmed}>by</span>
        <Pills items={keys} removal="Stop grouping by" onChange={(kept) => change({ keys: kept })} />
        <FieldPicker offers={isCountable} onPick={(text) => change({ keys: withItem(keys, { text }) })}>
          <Button size="compact-xs" variant="default" aria-label="Group by another field">
            <IconPlus size={13} />
          </Button>
        </FieldPicker>
      </div>
      <NativeSelect
        aria-label="Over time"
        value={span ?? NOT_OVER_TIME}
        onChange={({ currentTarget: { value } }) => change({ span: value === NOT_OVER_TIME ? null : value })}
        data={[
          { value: NOT_OVER_TIME, label: "in total" },
          { value: "", label: "over time" },
          ...spans.map((value) => ({ value, label: `every ${value}` })),
        ]}
      />
    </>
  );
}
