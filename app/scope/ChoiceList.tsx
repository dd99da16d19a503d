import { ActionIcon, Button, Checkbox, Text, TextInput } from "@mantine/core";
import { IconPlus, IconSearch, IconTags } from "@tabler/icons-react";
import type { UseQueryResult } from "@tanstack/react-query";
import { type ReactElement, useId, useState } from "react";
import type { BrowseItem, BrowseResult } from "../../src-worker/model/browse.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { Loading } from "../shell/Page.tsx";
import classes from "./ChoiceList.module.css";
import { groupChoices, labelTexts, toggled } from "./choices.ts";

const MAX_SHOWN = 200;

function stateTone(state: string): string {
  if (/^(running|active|ready)/i.test(state)) return "good";
  return /error|crash|fail|dead|oom|backoff|restarting/i.test(state) ? "bad" : "idle";
}

function Choice({
  item,
  checked,
  onChange,
}: {
  item: BrowseItem;
  checked: boolean;
  onChange(on: boolean): void;
}): ReactElement {
  const [labelsShown, setLabelsShown] = useState(false);
  const id = useId();
  const labels = labelTexts(item);
  return (
    <div className={classes.choice}>
      <label className={classes.line} htmlFor={id}>
        <Checkbox
          id={id}
          aria-label={item.value}
          checked={checked}
          onChange={(event) => onChange(event.target.checked)}
        />
        <span className={classes.name} title={item.value}>
          {item.value}
        </span>
        <span className={classes.detail} title={item.detail}>
          {item.detail}
        </span>
        {item.state && (
          <span className={classes.state} data-tone={stateTone(item.state)}>
            {item.state}
          </span>
        )}
      </label>
      <ActionIcon
        size="sm"
        aria-label={`Labels of ${item.value}`}
        aria-expanded={labelsShown}
        onClick={() => setLabelsShown(!labelsShown)}
        style={{ visibility: labels.length > 0 ? "visible" : "hidden" }}
      >
        <IconTags size={14} />
      </ActionIcon>
      {labelsShown && <div className={classes.labels}>{labels.join("\n")}</div>}
    </div>
  );
}

interface Props {
  /** What the items are, in the plural. */
  noun: string;
  browse: UseQueryResult<BrowseResult>;
  value: string[];
  onChange(next: string[]): void;
  autoFocus?: boolean;
}

/** A list to tick from. A name can also be typed, for when the account may read what it may not list. */
export function ChoiceList({ noun, browse, value, onChange, autoFocus }: Props): ReactElement {
  const [filter, setFilter] = useState("");
  const typed = filter.trim();
  const groups = groupChoices(browse.data?.items ?? [], value, typed);
  const matches = groups.flatMap(([, items]) => items);
  const shown = new Set(matches.slice(0, MAX_SHOWN));
  const add = (name: string): void => {
    onChange(toggled(value, [name], true));
    setFilter("");
  };
  return (
    <fieldset className={classes.list} aria-label={noun}>
      <TextInput
        aria-label={`Filter ${noun}`}
        placeholder={`Filter ${noun}, or type a name`}
        leftSection={<IconSearch size={14} />}
        autoFocus={autoFocus}
        value={filter}
        onChange={(event) => setFilter(event.target.value)}
        onKeyDown={(event) => {
          if (event.key !== "Enter" || !typed) return;
          event.preventDefault();
          add((matches.length === 1 && matches[0]?.value) || typed);
        }}
      />
      <div className={classes.items}>
        {groups.map(([heading, items]) => {
          const values = items.map((item) => item.value);
          const ticked = values.filter((each) => value.includes(each)).length;
          const visible = items.filter((item) => shown.has(item));
          if (visible.length === 0) return null;
          return (
            <div key={heading}>
              {(heading || groups.length > 1) && (
                <Checkbox
                  className={classes.heading}
                  label={heading || "Others"}
                  aria-label={`All in ${heading || "Others"}`}
                  checked={ticked === values.length}
                  indeterminate={ticked > 0 && ticked < values.length}
                  onChange={() => onChange(toggled(value, values, ticked < values.length))}
                />
              )}
              {visible.map((item) => (
                <Choice
                  key={item.value}
                  item={item}
                  checked={value.includes(item.value)}
                  onChange={(on) => onChange(toggled(value, [item.value], on))}
                />
              ))}
            </div>
          );
        })}
        {typed && !matches.some((item) => item.value === typed) && (
          <Button
            variant="subtle"
            size="compact-sm"
            mt={4}
            leftSection={<IconPlus size={14} />}
            onClick={() => add(typed)}
          >
            Use “{typed}”
          </Button>
        )}
        {browse.isPending && <Loading label={`Listing ${noun}`} />}
        {browse.isSuccess && matches.length === 0 && !typed && (
          <Text size="sm" c="dimmed" p="xs">
            No {noun} were found.
          </Text>
        )}
      </div>
      <ErrorNotice error={browse.error} onRetry={browse.refetch} />
      {[
        ...(browse.data?.notes ?? []),
        ...(matches.length > MAX_SHOWN
          ? [`${matches.length - MAX_SHOWN} more are not shown. Type to narrow the list.`]
          : []),
      ].map((note) => (
        <Text key={note} size="xs" c="dimmed" role="status">
          {note}
        </Text>
      ))}
    </fieldset>
  );
}
