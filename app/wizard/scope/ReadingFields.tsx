import { Autocomplete, NativeSelect, SimpleGrid, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { patched } from "../draft.ts";
import { multilineProblem, timeZoneProblem } from "../problems.ts";
import type { StepProps } from "../step-props.ts";

const TIME_ZONES = [...new Set(["UTC", ...Intl.supportedValuesOf("timeZone")])];
const ENCODINGS = [
  "utf-8",
  "utf-16le",
  "utf-16be",
  "windows-1252",
  "windows-1251",
  "shift_jis",
  "euc-kr",
  "gb18030",
  "big5",
];
const ZONES_SHOWN = 40;

const MULTILINE_MODES = [
  { value: "auto", label: "Join stack traces" },
  { value: "off", label: "Every line is an entry" },
  { value: "line_start_pattern", label: "A pattern starts an entry" },
  { value: "line_end_pattern", label: "A pattern ends an entry" },
];

function multilineOf(mode: string, pattern: string): Source["multiline"] {
  if (mode === "auto" || mode === "off") return mode;
  return mode === "line_start_pattern" ? { line_start_pattern: pattern } : { line_end_pattern: pattern };
}

/** `locked` is for the fields that decide what text the masking sees. */
export function ReadingFields({ draft, onChange, locked }: StepProps & { locked: boolean }): ReactElement {
  const { multiline } = draft;
  const [mode = "auto", pattern] = typeof multiline === "string" ? [multiline] : (Object.entries(multiline)[0] ?? []);
  return (
    <>
      <SimpleGrid cols={can(draft, "namesFiles") ? 3 : 2} spacing="sm">
        <Autocomplete
          label="Time zone"
          placeholder="The viewer's"
          data={TIME_ZONES}
          limit={ZONES_SHOWN}
          error={timeZoneProblem(draft.timezone)}
          value={draft.timezone ?? ""}
          onChange={(timezone) => onChange(patched(draft, { timezone }))}
        />
        {can(draft, "namesFiles") && (
          <Autocomplete
            label="Encoding"
            disabled={locked}
            placeholder="Detected"
            data={ENCODINGS}
            value={draft.encoding ?? ""}
            onChange={(encoding) => onChange(patched(draft, { encoding }))}
          />
        )}
        <NativeSelect
          label="Multi-line entries"
          disabled={locked}
          data={MULTILINE_MODES}
          value={mode}
          onChange={({ target }) => onChange({ ...draft, multiline: multilineOf(target.value, pattern ?? "") })}
        />
      </SimpleGrid>
      {pattern !== undefined && (
        <TextInput
          className="mono"
          label="Entry pattern"
          disabled={locked}
          placeholder="^\d{4}-\d\d-\d\d"
          spellCheck={false}
          error={pattern && multilineProblem(draft)}
          value={pattern}
          onChange={({ target }) => onChange({ ...draft, multiline: multilineOf(mode, target.value) })}
        />
      )}
    </>
  );
}
