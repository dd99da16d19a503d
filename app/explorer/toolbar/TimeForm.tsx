import { Button, NativeSelect, Stack, Text, TextInput } from "@mantine/core";
import { type FormEvent, type ReactElement, type ReactNode, useMemo, useState } from "react";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { localTimeZone } from "../../../src-worker/model/time.ts";
import shared from "../shared.module.css";
import { setRange } from "../state/actions.ts";
import { useExplorerStore, useSetting } from "../state/context.ts";
import classes from "./Toolbar.module.css";
import { boundForInput, checkedRange, describeRange, PRESETS, type RangeText, yesterday } from "./time-range.ts";

/** `steps` are the buttons that a narrow header has no room for. */
export function TimeForm({ steps, onDone }: { steps: ReactNode; onDone(): void }): ReactElement {
  const store = useExplorerStore();
  const current = { from: useSetting("from"), to: useSetting("to") };
  const timeZone = useSetting("timeZone");
  const clock = { nowMs: Date.now(), timeZone };
  const [typed, setTyped] = useState<Partial<RangeText>>({});
  const [error, setError] = useState("");
  const zones = useMemo(
    () => [...new Set([localTimeZone(), "UTC", timeZone, ...Intl.supportedValuesOf("timeZone")])],
    [timeZone],
  );

  function choose({ from, to }: RangeText): void {
    setRange(store, from, to);
    onDone();
  }

  function apply(event: FormEvent): void {
    event.preventDefault();
    try {
      // A bound that was not edited keeps its instant, even in an hour that the zone's clocks repeat.
      choose(checkedRange({ ...current, ...typed }, clock));
    } catch (fault) {
      setError(messageOf(fault));
    }
  }

  const bound = (name: keyof RangeText, label: string): ReactElement => (
    <TextInput
      label={label}
      className="mono"
      spellCheck={false}
      value={typed[name] ?? boundForInput(current[name], clock)}
      onChange={(event) => {
        setTyped({ ...typed, [name]: event.currentTarget.value });
        setError("");
      }}
    />
  );

  return (
    <div className={classes.timeForm}>
      <div className={classes.presets}>
        {PRESETS.toSpliced(-1, 0, yesterday(clock)).map((preset) => {
          const isCurrent = preset.from === current.from && preset.to === current.to;
          return (
            <button
              key={preset.from}
              type="button"
              className={shared.plain}
              aria-pressed={isCurrent}
              onClick={() => choose(preset)}
            >
              {describeRange(preset, clock)}
            </button>
          );
        })}
      </div>
      <Stack component="form" gap="xs" p="sm" w={270} miw={0} onSubmit={apply}>
        {bound("from", "From")}
        {bound("to", "To")}
        <Text size="xs" c={error ? "var(--mantine-color-error)" : "dimmed"} role={error ? "alert" : undefined}>
          {error || "A time such as 2026-01-15 09:30, or now, now-90m, or all for no bound."}
        </Text>
        <Button type="submit">Apply</Button>
        <div className={classes.steps}>{steps}</div>
        <NativeSelect
          mt="auto"
          label="Time zone"
          data={zones}
          value={timeZone}
          onChange={(event) => store.getState().update({ timeZone: event.currentTarget.value })}
        />
      </Stack>
    </div>
  );
}
