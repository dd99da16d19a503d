import { Textarea } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { parse, stringify } from "yaml";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { type OperatorConfig, processingKeys } from "../../../src-worker/model/source/processing.ts";

interface Props {
  operators: OperatorConfig[];
  /** What is wrong with the operators themselves. */
  problem: string | undefined;
  onChange(next: OperatorConfig[]): void;
}

function parseOperators(text: string): OperatorConfig[] {
  // The round trip refuses an alias inside its own anchor, which could not be saved.
  const value: unknown = JSON.parse(JSON.stringify(parse(text, { merge: true, logLevel: "error" }) ?? []));
  const { data } = processingKeys.operators.safeParse(value);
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
      const cause = messageOf(error).split("\n")[0]?.replace(/:$/, "");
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
