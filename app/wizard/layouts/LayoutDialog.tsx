import { Anchor, Button, Group, Modal, Stack, Table, Text, TextInput } from "@mantine/core";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { type LayoutSettings, layoutFromSample, MAX_SAMPLE_LENGTH } from "../../../src-worker/model/layout.ts";
import type { NamedSpan } from "../../../src-worker/workbench/api.ts";
import { ruleId } from "../rule-id.ts";
import { workbench } from "../workbench.ts";
import classes from "./Layouts.module.css";
import { PartPicker } from "./PartPicker.tsx";

const LINES_SHOWN = 5;

type Match = NamedSpan[] | null;

const firstLineOf = (entry: string): string => (entry.split("\n", 1)[0] ?? "").slice(0, MAX_SAMPLE_LENGTH);

/** What the pattern reads from the first lines that it fits, and the first that it does not. */
function Trial({ lines, matches }: { lines: string[]; matches: Match[] }): ReactElement {
  const fitting = lines.flatMap((line, index) => (matches[index] ? { line, index, parts: matches[index] } : []));
  const shown = fitting.slice(0, LINES_SHOWN);
  const names = [...new Set(shown.flatMap(({ parts }) => parts.map(({ name }) => name)))];
  const missed = lines.find((_, index) => matches[index] === null);
  return (
    <div>
      <Text size="sm" fw={500} role="status">
        It fits {fitting.length} of the {lines.length} previewed lines.
      </Text>
      {shown.length > 0 && (
        <Table.ScrollContainer minWidth={0} type="native" tabIndex={0}>
          <Table className={classes.trial} aria-label="Fields that it reads" fz="xs" verticalSpacing={3}>
            <Table.Thead>
              <Table.Tr>
                {names.map((name) => (
                  <Table.Th key={name}>{name}</Table.Th>
                ))}
              </Table.Tr>
            </Table.Thead>
            <Table.Tbody>
              {shown.map(({ line, index, parts }) => (
                <Table.Tr key={index}>
                  {names.map((name) => {
                    const part = parts.find((each) => each.name === name);
                    return <Table.Td key={name}>{part && firstLineOf(line.slice(part.from, part.to))}</Table.Td>;
                  })}
                </Table.Tr>
              ))}
            </Table.Tbody>
          </Table>
        </Table.ScrollContainer>
      )}
      {missed !== undefined && (
        <Text size="xs" c="dimmed" truncate mt={6}>
          The first that it does not fit: <span className="mono">{firstLineOf(missed)}</span>
        </Text>
      )}
    </div>
  );
}

/** Why the pattern does not read the sample as its parts were selected, if it does not. */
function misreading(sample: string, chosen: NamedSpan[] | null, found: Match): string | null {
  if (sample === "") return null;
  if (!found) return "It does not fit the sample. Check that a time, a level or a number is selected whole and alone";
  const textOf = (part?: NamedSpan): string => (part ? sample.slice(part.from, part.to) : "");
  for (const part of chosen ?? []) {
    const read = textOf(found.find(({ name }) => name === part.name));
    if (read !== textOf(part)) return `It reads ${part.name} as "${read}". Select up to a mark or a space`;
  }
  return null;
}

interface Props {
  /** Undefined for a new one. */
  layout: LayoutSettings | undefined;
  otherNames: string[];
  lines: string[];
  /** The entry that a new layout starts from. */
  example: string | undefined;
  /** Null removes the layout. */
  onDone(layout: LayoutSettings | null): void;
  onClose(): void;
}

export function LayoutDialog({ layout, otherNames, lines, example = "", onDone, onClose }: Props): ReactElement {
  const [name, setName] = useState(layout?.name ?? "");
  const [sample, setSample] = useState(layout ? (layout.sample ?? "") : firstLineOf(example));
  const [pattern, setPattern] = useState(layout?.pattern ?? "");
  // Null where the pattern was not made from selections. The parts are then those that it finds in the sample.
  const [chosen, setChosen] = useState<NamedSpan[] | null>(null);
  const trial = useQuery({
    queryKey: ["layout-trial", pattern, sample, ruleId(lines)],
    queryFn: () => (pattern === "" ? null : workbench.matchLayout(pattern, [sample, ...lines])),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const [found = null, ...matches] = trial.data ?? [];
  const isCurrent = Boolean(trial.data) && !trial.isPlaceholderData;
  const patternProblem = trial.error?.message ?? (isCurrent ? misreading(sample, chosen, found) : null);
  const nameProblem = otherNames.includes(name.trim()) ? "Another layout has this name" : null;
  const lacking = pattern === "" ? "Name a part of the line" : name.trim() === "" ? "Give the layout a name" : null;

  const changeSample = (next: string): void => {
    setSample(next);
    setChosen(null);
  };
  const nextLine = (): void => {
    const firstLines = [...new Set(lines.map(firstLineOf))];
    changeSample(firstLines[(firstLines.indexOf(sample) + 1) % firstLines.length] ?? "");
  };
  return (
    <Modal
      opened
      onClose={onClose}
      title={layout ? "Edit the layout" : "Add a layout"}
      size={920}
      closeOnClickOutside={false}
    >
      <Stack gap="sm">
        <PartPicker
          sample={sample}
          parts={chosen ?? found ?? []}
          onSample={changeSample}
          onParts={(parts) => {
            setChosen(parts);
            setPattern(parts.length > 0 ? layoutFromSample(sample, parts) : "");
          }}
        />
        {lines.length > 1 && (
          <Anchor component="button" size="xs" w="fit-content" onClick={nextLine}>
            Take the next line as the sample
          </Anchor>
        )}
        <TextInput
          className="mono"
          label="Pattern"
          description="It follows the parts, and can be edited. <_> skips text, and <? … ?> is optional."
          placeholder="<time> <level> [<logger>] <msg>"
          spellCheck={false}
          error={patternProblem}
          value={pattern}
          onChange={({ target }) => {
            setChosen(null);
            setPattern(target.value);
          }}
        />
        {trial.data && lines.length > 0 && <Trial lines={lines} matches={matches} />}
        <TextInput
          label="Layout name"
          placeholder="The program that writes it"
          maw={320}
          maxLength={100}
          error={nameProblem}
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
        <Group gap="xs" justify="flex-end">
          {layout && (
            <Button variant="subtle" color="red" mr="auto" onClick={() => onDone(null)}>
              Remove
            </Button>
          )}
          <Text size="sm" c="dimmed">
            {lacking}
          </Text>
          <Button variant="default" onClick={onClose}>
            Cancel
          </Button>
          <Button
            disabled={!isCurrent || Boolean(lacking ?? nameProblem ?? patternProblem)}
            onClick={() => onDone({ name: name.trim(), pattern, ...(sample !== "" && { sample }) })}
          >
            {layout ? "Apply" : "Add"}
          </Button>
        </Group>
      </Stack>
    </Modal>
  );
}
