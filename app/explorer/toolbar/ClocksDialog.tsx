import { Autocomplete, Button, CloseButton, Fieldset, Group, Modal, Stack, Text, TextInput } from "@mantine/core";
import { IconPlus } from "@tabler/icons-react";
import { type FormEvent, type ReactElement, useMemo, useState } from "react";
import type { Facet, View } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import {
  type ClockRule,
  formatClockRules,
  MAX_CLOCK_RULES,
  namesFile,
  parseClockRules,
  parseOffsetMs,
} from "../../../src-worker/model/source/clocks.ts";
import { ALL_TIME, isTimeZone } from "../../../src-worker/model/time.ts";
import { engine } from "../../engine/client.ts";
import { useExplorer, useSetting, useUpdate } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import classes from "./ClocksDialog.module.css";

type Draft = Required<ClockRule>;

const BLANK: Draft = { files: "", timezone: "", offset: "" };
const ZONES = [...new Set(["UTC", ...Intl.supportedValuesOf("timeZone")])];
const MAX_FILES = 2000;
const CHOICES_SHOWN = 40;

const askFiles = (view: View, signal: AbortSignal): Promise<Facet> =>
  engine.facet({ ...view, query: "", range: ALL_TIME }, "file", MAX_FILES, "", signal);

/** The files, and the folders and archives that they are in. */
function placesOf(files: string[]): string[] {
  const places = files.flatMap((file) => file.split("/").map((_, last, parts) => parts.slice(0, last + 1).join("/")));
  return [...new Set(places)].filter(Boolean).sort();
}

/** The explorer already says what is wrong with a link that cannot be read, and Apply replaces it. */
function draftsOf(text: string): Draft[] {
  try {
    return parseClockRules(text).map((rule) => ({ ...BLANK, ...rule }));
  } catch {
    return [];
  }
}

function faultsOf({ files, timezone, offset }: Draft): Partial<Draft> {
  const isZone = /^[a-z]/i.test(timezone) && isTimeZone(timezone);
  if (!timezone && !offset) return files ? { timezone: "Give a zone, an offset or both" } : {};
  return {
    ...(!files && { files: "Name a file or a folder" }),
    ...(timezone && !isZone && { timezone: "Not a zone such as Europe/Berlin" }),
    ...(offset && parseOffsetMs(offset) === undefined && { offset: "Write -90s or +1h30m" }),
  };
}

const trimmed = ({ files, timezone, offset }: Draft): Draft => ({
  files: files.trim(),
  timezone: timezone.trim(),
  offset: offset.trim(),
});

/** Gives some of the open files a zone or a clock offset of their own, in the link. */
export function ClocksDialog({ onClose }: { onClose(): void }): ReactElement {
  const update = useUpdate();
  const saved = draftsOf(useSetting("clocks"));
  const viewerZone = useSetting("timeZone");
  const source = useExplorer((explorer) => explorer.source);
  const [drafts, setDrafts] = useState(saved.length > 0 ? saved : [BLANK]);
  const [hasTried, setTried] = useState(false);
  const { data } = useAnswer(askFiles, REST_MS.tool);
  const files = useMemo(() => data?.top.map(({ label }) => label) ?? [], [data]);
  const places = useMemo(() => placesOf(files), [files]);

  function apply(event: FormEvent): void {
    event.preventDefault();
    setTried(true);
    const rules = drafts.map(trimmed);
    if (rules.some((rule) => Object.keys(faultsOf(rule)).length > 0)) return;
    update({ clocks: formatClockRules(rules.filter((rule) => rule.files)) });
    onClose();
  }

  function row(draft: Draft, index: number): ReactElement {
    const rule = trimmed(draft);
    const faults = hasTried ? faultsOf(rule) : {};
    const change = (part: Partial<Draft>): void => setDrafts(drafts.with(index, { ...draft, ...part }));
    const matches = files.filter((file) => namesFile(rule.files, file)).length;
    return (
      <Fieldset key={index} variant="unstyled" className={classes.clock} aria-label={`Clock ${index + 1}`}>
        <Autocomplete
          label="Files"
          placeholder="web1 or *.log"
          description={rule.files && data?.other === 0 ? `Matches ${countOf(matches, "file")}` : undefined}
          inputWrapperOrder={["label", "input", "description", "error"]}
          data={places}
          limit={CHOICES_SHOWN}
          value={draft.files}
          error={faults.files}
          onChange={(text) => change({ files: text })}
        />
        <Autocomplete
          label="Zone"
          placeholder={source.timezone ?? viewerZone}
          data={ZONES}
          limit={CHOICES_SHOWN}
          value={draft.timezone}
          error={faults.timezone}
          onChange={(timezone) => change({ timezone })}
        />
        <TextInput
          label="Offset"
          placeholder="0s"
          value={draft.offset}
          error={faults.offset}
          onChange={(event) => change({ offset: event.currentTarget.value })}
        />
        <CloseButton aria-label={`Remove clock ${index + 1}`} onClick={() => setDrafts(drafts.toSpliced(index, 1))} />
      </Fieldset>
    );
  }

  return (
    <Modal opened onClose={onClose} title="Clocks of the files" size={720}>
      <form onSubmit={apply}>
        <Stack gap="sm">
          <Text size="sm" c="dimmed">
            The zone is for times that are written without one. The offset is added to every time, so a clock that ran
            90 seconds fast takes -90s. Where several rows name a file, the last one wins.
          </Text>
          {source.clocks?.length ? (
            <Text size="sm" c="dimmed">
              The source already sets {formatClockRules(source.clocks)}.
            </Text>
          ) : null}
          {drafts.map(row)}
          <Group gap="xs">
            <Button
              variant="subtle"
              mr="auto"
              leftSection={<IconPlus size={14} />}
              disabled={drafts.length >= MAX_CLOCK_RULES}
              onClick={() => setDrafts([...drafts, BLANK])}
            >
              Add a clock
            </Button>
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button type="submit">Apply</Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}
