import { Button, NumberInput, Pill } from "@mantine/core";
import { IconChevronDown, IconPlus } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { FieldPicker } from "../../FieldPicker.tsx";
import { withoutField } from "../../grid/field-list.ts";
import shared from "../../shared.module.css";
import { useSetting, useUpdate } from "../../state/context.ts";
import { isCountable } from "../../state/use-field-infos.ts";
import { fieldNames, withFieldAppended } from "./figures.ts";
import classes from "./Stats.module.css";

export function StatsControls(): ReactElement {
  const update = useUpdate();
  const groupBy = useSetting("statsBy");
  const measure = useSetting("statsMeasure");
  const threshold = useSetting("statsApdex");
  return (
    <div className={classes.controls}>
      <span className={shared.dimmed}>Group by</span>
      {fieldNames(groupBy).map((name, position) => (
        <Pill
          key={name}
          bg="var(--app-line)"
          withRemoveButton
          removeButtonProps={{ "aria-label": `Stop grouping by ${name}`, "aria-hidden": false, tabIndex: 0 }}
          onRemove={() => update({ statsBy: withoutField(groupBy, position) })}
        >
          {name}
        </Pill>
      ))}
      <FieldPicker offers={isCountable} onPick={(field) => update({ statsBy: withFieldAppended(groupBy, field) })}>
        <Button size="compact-xs" variant="default" aria-label="Group by another field">
          <IconPlus size={13} />
        </Button>
      </FieldPicker>

      <span className={classes.label}>Measure</span>
      <FieldPicker
        none="Nothing"
        offers={({ type }) => type === "number"}
        onPick={(field) => update({ statsMeasure: field, ...(!field && { statsPlot: "" }) })}
      >
        <Button
          size="compact-xs"
          variant="default"
          aria-label={`Measure: ${measure || "a numeric field"}`}
          rightSection={<IconChevronDown size={12} />}
        >
          {measure || "a numeric field"}
        </Button>
      </FieldPicker>
      {measure && (
        <>
          <span className={classes.label}>Apdex threshold</span>
          <NumberInput
            w={72}
            aria-label="Apdex threshold"
            hideControls
            allowNegative={false}
            value={threshold ?? ""}
            onValueChange={({ floatValue }, { source }) =>
              source === "event" && update({ statsApdex: floatValue ?? null }, "typing")
            }
          />
        </>
      )}
    </div>
  );
}
