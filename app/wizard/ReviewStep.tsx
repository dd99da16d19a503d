import { Alert, Anchor, Code, Table, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { can, descriptorOf } from "../../src-worker/model/kinds/kinds.ts";
import { type Source, sourceWithoutSecrets } from "../../src-worker/model/source/source.ts";
import { describeBoundary, placeOf } from "../kinds/kinds.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { leftOutOf } from "./export-source.ts";
import { Section } from "./Section.tsx";
import { type StepId, type StepProblems, stepsOf } from "./steps.ts";
import { workbench } from "./workbench.ts";

const counted = (count: number, noun: string): string => `${count || "no"} ${noun}${count === 1 ? "" : "s"}`;

function summaries(draft: Source): Partial<Record<StepId, string>> {
  const { extract, remap } = draft.severity_rules;
  const layouts = (draft.layouts ?? []).map(({ name }) => `layout ${name}`);
  const extraction = draft.severity_column
    ? `column ${draft.severity_column}`
    : extract.map(({ type }) => type).join(" → ");
  return {
    connection: `${descriptorOf(draft).label} · ${placeOf(draft)}`,
    scope: can(draft, "merges")
      ? "Each part keeps its own scope, rules and masking"
      : `${describeBoundary(draft) || "Everything there"} · ${counted(draft.masking.length, "masking rule")}`,
    severity: [extraction || "No extraction", counted(remap.length, "remap rule"), ...layouts].join(" · "),
    operators: draft.operators.map(({ type }) => type).join(" → ") || "None",
    name: `${draft.name} (${draft.slug})`,
  };
}

interface Props {
  draft: Source;
  problems: StepProblems;
  onGo(step: StepId): void;
}

export function ReviewStep({ draft, problems, onGo }: Props): ReactElement {
  const visible = sourceWithoutSecrets(draft);
  const file = useQuery({
    queryKey: ["source-file", visible],
    queryFn: () => workbench.printSource(visible),
    gcTime: 0,
  });
  const leftOut = leftOutOf(draft);
  const summary = summaries(draft);
  return (
    <>
      <Section title="Review" about="Each line leads back to its step.">
        <Table fz="sm" layout="fixed" aria-label="Summary">
          <Table.Tbody>
            {stepsOf(draft)
              .filter(({ id }) => summary[id])
              .map(({ id, label }) => (
                <Table.Tr key={id}>
                  <Table.Th scope="row" w={170}>
                    <Anchor component="button" inherit fw={500} onClick={() => onGo(id)}>
                      {label}
                    </Anchor>
                  </Table.Th>
                  <Table.Td>
                    <Text inherit c={problems[id] && "red"} style={{ overflowWrap: "anywhere" }}>
                      {problems[id] ?? summary[id]}
                    </Text>
                  </Table.Td>
                </Table.Tr>
              ))}
          </Table.Tbody>
        </Table>
      </Section>
      <Section title="Source file" about="What Export saves, and the command line takes. Secrets are left out.">
        <ErrorNotice error={file.error} />
        {leftOut && (
          <Alert color="yellow" p="sm" role="note">
            {leftOut}
          </Alert>
        )}
        <Code block bg="transparent" p={0} style={{ whiteSpace: "pre-wrap", overflowWrap: "anywhere" }}>
          {file.data}
        </Code>
      </Section>
    </>
  );
}
