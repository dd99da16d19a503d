import { Button, Text, Tooltip, UnstyledButton } from "@mantine/core";
import { IconPencil, IconPlus } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { type LayoutSettings, MAX_LAYOUTS } from "../../../src-worker/model/layout.ts";
import { patched, withItem } from "../draft.ts";
import { ruleId } from "../rule-id.ts";
import type { StepProps } from "../step-props.ts";
import { workbench } from "../workbench.ts";
import { LayoutDialog } from "./LayoutDialog.tsx";
import classes from "./Layouts.module.css";

/** A sample of many programs' lines would otherwise push the preview off the screen. */
const KNOWN_SHOWN = 4;

interface Props extends StepProps {
  lines: string[];
  /** The user may not change the layouts. */
  locked: boolean;
}

/** Says which layouts the sample has, and leads to the source's own. */
export function LayoutBar({ draft, onChange, lines, locked }: Props): ReactElement {
  const own = draft.layouts ?? [];
  const [editing, setEditing] = useState<number | null>(null);
  const { data: counts = [], error } = useQuery({
    queryKey: ["layout-counts", own, ruleId(lines)],
    queryFn: () => workbench.countLayouts(own, lines),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  // Within an envelope, a layout goes by a name such as `Billing in syslog`.
  const isOf = ({ name }: LayoutSettings, found: string | null): boolean =>
    found === name || Boolean(found?.startsWith(`${name} in `));
  const known = counts.filter(({ name }) => name !== null && !own.some((layout) => isOf(layout, name)));
  const unknown = counts.find(({ name }) => name === null);
  const put = (index: number, layout: LayoutSettings | null): void => {
    const layouts = layout && index === own.length ? [...own, layout] : withItem(own, index, layout);
    onChange(patched(draft, { layouts }));
    setEditing(null);
  };
  return (
    <section className={classes.bar} aria-label="Layouts">
      <Text span inherit c="dimmed">
        Layout
      </Text>
      {own.map((layout, index) => (
        <UnstyledButton
          key={ruleId(layout)}
          className={classes.chip}
          title="Edit this layout"
          disabled={locked}
          onClick={() => setEditing(index)}
        >
          {layout.name} <b>{counts.reduce((sum, { name, count }) => sum + (isOf(layout, name) ? count : 0), 0)}</b>
          <IconPencil size={12} />
        </UnstyledButton>
      ))}
      {known.slice(0, KNOWN_SHOWN).map(({ name, count, fields }) => (
        <Tooltip key={name} label={`Fields: ${fields.join(", ") || "none"}`} multiline maw={360}>
          <span className={classes.chip}>
            {name} <b>{count}</b>
          </span>
        </Tooltip>
      ))}
      {known.length > KNOWN_SHOWN && <span>and {known.length - KNOWN_SHOWN} more</span>}
      {unknown && (
        <Tooltip label={`Fields found even so: ${unknown.fields.join(", ") || "none"}`} multiline maw={360}>
          <span className={classes.chip} data-unknown>
            Not recognised <b>{unknown.count}</b>
          </span>
        </Tooltip>
      )}
      {error && <span role="alert">{error.message}</span>}
      {!locked && own.length < MAX_LAYOUTS && (
        <Button
          variant="subtle"
          size="compact-xs"
          ml="auto"
          leftSection={<IconPlus size={13} />}
          onClick={() => setEditing(own.length)}
        >
          Add a layout
        </Button>
      )}
      {editing !== null && (
        <LayoutDialog
          layout={own[editing]}
          otherNames={own.filter((_, index) => index !== editing).map(({ name }) => name)}
          lines={lines}
          example={(unknown ?? counts[0])?.example}
          onDone={(layout) => put(editing, layout)}
          onClose={() => setEditing(null)}
        />
      )}
    </section>
  );
}
