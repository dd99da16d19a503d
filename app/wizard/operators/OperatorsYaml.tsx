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
  onChange(next: OperatorConfig[]): void;
}

function parseOperators(text: string): OperatorConfig[] {
  const { data } = processingKeys.operators.safeParse(readYaml(text, "The operators").value ?? []);
  if (!data) throw new Error('Write a list, each of whose items starts with "- type:"');
  return data;
}

export function OperatorsYaml({ operators, problem, onChange }: Props): ReactElement {
  const [text, setText] = useState(() => (operators.length > 0 ? stringify(operators, { lineWidth: 0 }) : ""));
  const [syntaxProblem, setSyntaxProblem] = useState<string>();
  const type = (next: string): void => {
    setText(next);
    try {
      onChange(parseOperators(next));
      setSyntaxProblem(undefined);
    } catch (error) {
      const cause = error instanceof YamlError ? error.withoutName : messageOf(error);
      setSyntaxProblem(`${cause}. The source keeps its earlier operators until this is mended.`);
    }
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
