import { Textarea } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { stringify } from "yaml";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { type OperatorConfig, processingKeys } from "../../../src-worker/model/source/processing.ts";
import { readYaml, YamlError } from "../../../src-worker/model/yaml.ts";

interface Props {
  operators: OperatorConfig[];
  /** What is wrong with the operators themselves. */
  problem: string | undefined;
  /** What was typed, while it cannot be read. */
  unread: string | undefined;
  onType(typed: OperatorConfig[] | string): void;
}

function parseOperators(text: string): OperatorConfig[] {
  const { data } = processingKeys.operators.safeParse(readYaml(text, "The operators").value ?? []);
  if (!data) throw new Error('Write a list, each of whose items starts with "- type:"');
  return data;
}

/** The operators, or what is wrong with the text. */
function read(text: string): OperatorConfig[] | string {
  try {
    return parseOperators(text);
  } catch (error) {
    return error instanceof YamlError ? error.withoutName : messageOf(error);
  }
}

export function OperatorsYaml({ operators, unread, problem, onType }: Props): ReactElement {
  const [text, setText] = useState(
    () => unread ?? (operators.length > 0 ? stringify(operators, { lineWidth: 0 }) : ""),
  );
  const fault = unread === undefined ? undefined : read(unread);
  const syntaxProblem = typeof fault === "string" ? fault : undefined;
  const type = (next: string): void => {
    setText(next);
    const result = read(next);
    onType(typeof result === "string" ? next : result);
  };
  return (
    <Textarea
      className="mono"
      aria-label="Operators as YAML"
      placeholder={"- type: json_parser\n  parse_to: body\n- type: filter\n  expr: body.path == '/health'"}
      styles={{ input: { color: "var(--mantine-color-text)" } }}
      autosize
      minRows={14}
      spellCheck={false}
      value={text}
      error={syntaxProblem ?? problem}
      onChange={({ target }) => type(target.value)}
    />
  );
}
