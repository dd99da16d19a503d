import { Button, CloseButton, Code, Group, Text, Textarea, TextInput } from "@mantine/core";
import { Fragment, type ReactElement, useState } from "react";
import type { TextSpan } from "../../../src-worker/model/errors.ts";
import { MAX_SAMPLE_LENGTH } from "../../../src-worker/model/layout.ts";
import type { NamedSpan } from "../../../src-worker/workbench/api.ts";
import classes from "./Layouts.module.css";

/** The names that mean something to the explorer, in the order of a usual header. */
const USUAL_NAMES = ["time", "level", "host", "service", "pid", "thread", "logger", "trace_id", "duration_ms", "msg"];
const NAME = /^[A-Za-z]\w*$/;

/** A double click often takes the space after a word too. */
function selectionOf({ value, selectionStart, selectionEnd }: HTMLTextAreaElement): TextSpan | null {
  const text = value.slice(selectionStart, selectionEnd);
  const from = selectionEnd - text.trimStart().length;
  return text.trim() === "" ? null : { from, to: from + text.trim().length };
}

interface Props {
  sample: string;
  /** In the order of the line. */
  parts: readonly NamedSpan[];
  onSample(sample: string): void;
  onParts(parts: NamedSpan[]): void;
}

/** A line in which stretches are selected and named. */
export function PartPicker({ sample, parts, onSample, onParts }: Props): ReactElement {
  const [selection, setSelection] = useState<TextSpan | null>(null);
  const [typed, setTyped] = useState("");
  const nameIt = (name: string): void => {
    if (!selection || !NAME.test(name)) return;
    const kept = parts.filter((part) => part.name !== name && (part.to <= selection.from || part.from >= selection.to));
    onParts([...kept, { ...selection, name }].sort((a, b) => a.from - b.from));
    setSelection(null);
    setTyped("");
  };
  return (
    <>
      <Textarea
        className="mono"
        label="Sample line"
        description="Select a part of it, then name the part. The line is stored with the source, so take out any secret."
        placeholder="Paste one line"
        autosize
        maxRows={5}
        maxLength={MAX_SAMPLE_LENGTH}
        spellCheck={false}
        data-autofocus
        value={sample}
        onChange={({ target }) => {
          setSelection(null);
          onSample(target.value);
        }}
        onSelect={({ currentTarget }) => setSelection(selectionOf(currentTarget))}
      />
      <fieldset className={classes.naming} aria-label="Name the selected part" disabled={!selection}>
        <Text size="xs" c="dimmed" truncate role="status">
          {selection ? (
            <>
              Name <Code>{sample.slice(selection.from, selection.to)}</Code> as
            </>
          ) : (
            "Nothing is selected"
          )}
        </Text>
        <Group gap={4}>
          {USUAL_NAMES.map((name) => (
            <Button key={name} variant="default" size="compact-xs" disabled={!selection} onClick={() => nameIt(name)}>
              {name}
            </Button>
          ))}
          <TextInput
            className="mono"
            size="xs"
            w={170}
            aria-label="Another name"
            placeholder="Another name, Enter"
            error={typed !== "" && !NAME.test(typed) && "Use letters, digits and _, a letter first"}
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
            onKeyDown={({ key }) => key === "Enter" && nameIt(typed)}
          />
        </Group>
      </fieldset>
      {parts.length > 0 && (
        <section className={classes.line} aria-label="Named parts">
          {parts.map((part, index) => (
            <Fragment key={`${part.name} ${part.from}`}>
              {sample.slice(parts[index - 1]?.to ?? 0, part.from)}
              <mark>
                <b>{part.name}</b>
                {sample.slice(part.from, part.to)}
                <CloseButton
                  size={16}
                  aria-label={`Remove the part ${part.name}`}
                  onClick={() => onParts(parts.toSpliced(index, 1))}
                />
              </mark>
            </Fragment>
          ))}
          {sample.slice(parts.at(-1)?.to)}
        </section>
      )}
    </>
  );
}
