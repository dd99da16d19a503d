import { SimpleGrid, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import { splitPlan } from "../../../src-worker/language/stages/split.ts";
import { defaultQueryOf } from "../../../src-worker/language/stages/upgrade.ts";
import { SOURCE_VERSION, type Source } from "../../../src-worker/model/source/source.ts";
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
      value={key === "query" ? defaultQueryOf(draft) : (draft.defaults?.[key] ?? "")}
      onChange={({ target: { value } }) => {
        // A source takes the newer version only when it needs it, so that an older release can still read the others.
        const version = key === "query" && splitPlan(value).segments.length > 0 ? SOURCE_VERSION : draft.version;
        onChange(patched(draft, { version, defaults: patched(draft.defaults, { [key]: value }) }));
      }}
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
