import { SimpleGrid, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { patched } from "../draft.ts";
import { defaultsProblems, type Problem } from "../problems.ts";
import type { StepProps } from "../step-props.ts";

export function DefaultsFields({ draft, onChange }: StepProps): ReactElement {
  const problems = defaultsProblems(draft);
  const field = (
    key: keyof NonNullable<Source["defaults"]>,
    label: string,
    example: string,
    error: Problem | boolean,
  ): ReactElement => (
    <TextInput
      className="mono"
      label={label}
      placeholder={example}
      spellCheck={false}
      error={error}
      value={draft.defaults?.[key] ?? ""}
      onChange={({ target }) =>
        onChange(patched(draft, { defaults: patched(draft.defaults, { [key]: target.value }) }))
      }
    />
  );
  return (
    <>
      {field("fields", "Default fields", "such as http.status, body", problems.fields)}
      {field("query", "Default query", "such as severity != DEBUG", problems.query)}
      <SimpleGrid cols={3} spacing="sm">
        {field("from", "From", "now-15m, or all", problems.range)}
        {field("to", "To", "now", problems.range !== null)}
        {field("group_by", "Group the histogram by", "severity", problems.group_by)}
      </SimpleGrid>
    </>
  );
}
