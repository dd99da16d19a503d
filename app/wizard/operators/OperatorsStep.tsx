import { Alert, Box, Button, Group, SegmentedControl, Text, Title } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { can, descriptorOf } from "../../../src-worker/model/kinds/kinds.ts";
import type { OperatorConfig } from "../../../src-worker/model/source/processing.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { Loading } from "../../shell/Page.tsx";
import shared from "../severity/Preview.module.css";
import { SampleControls } from "../severity/SampleControls.tsx";
import type { StepProps } from "../step-props.ts";
import type { Sample } from "../use-sample.ts";
import { workbench } from "../workbench.ts";
import { LinePreview } from "./LinePreview.tsx";
import { OperatorForms } from "./OperatorForms.tsx";
import classes from "./Operators.module.css";
import { OperatorsYaml } from "./OperatorsYaml.tsx";
import { describeFault, useTrace } from "./use-trace.ts";

interface Props extends StepProps {
  sample: Sample;
  /** What was typed as YAML, while it cannot be read. */
  unread: string | undefined;
  onType(typed: OperatorConfig[] | string): void;
}

export function OperatorsStep({ draft, onChange, sample, unread, onType }: Props): ReactElement {
  const [editor, setEditor] = useState(unread === undefined ? "Forms" : "YAML");
  const choices = useQuery({
    queryKey: ["operator-choices"],
    queryFn: () => workbench.operatorChoices(),
    staleTime: Number.POSITIVE_INFINITY,
  });
  const { trace, error } = useTrace(draft, sample.lines);
  const problem = trace.fault && describeFault(trace.fault);
  return (
    <div className={shared.step}>
      <section className={classes.editor} aria-label="Operator editor">
        <div>
          <Group justify="space-between">
            <Title order={2} size="h3">
              Operators
            </Title>
            <SegmentedControl
              aria-label="Edit as"
              data={["Forms", "YAML"]}
              value={editor}
              disabled={unread !== undefined}
              onChange={setEditor}
            />
          </Group>
          <Text size="sm" c="dimmed" mt={4}>
            Optional: JSON and logfmt fields work without them. Operators parse, reshape or drop each line, in order. A
            line that fails one is kept, with the reason.
          </Text>
        </div>
        {can(draft, "isTable") && (
          <Alert color="gray" p="sm" role="note" flex="none">
            On {descriptorOf(draft).label}, operators apply to fetched rows for display only. Filters and counts see the
            table's own columns, and no row is dropped or joined.
          </Alert>
        )}
        <ErrorNotice error={choices.error} />
        {choices.isPending && editor === "Forms" && <Loading label="Loading the operators" />}
        {editor === "YAML" ? (
          <>
            <OperatorsYaml operators={draft.operators} unread={unread} problem={problem} onType={onType} />
            {unread !== undefined && (
              <Button
                variant="default"
                w="fit-content"
                flex="none"
                onClick={() => {
                  onType(draft.operators);
                  setEditor("Forms");
                }}
              >
                Go back to the last valid operators
              </Button>
            )}
          </>
        ) : (
          choices.data && <OperatorForms draft={draft} onChange={onChange} choices={choices.data} trace={trace} />
        )}
      </section>
      <section className={shared.preview} aria-label="Live preview">
        <SampleControls draft={draft} sample={sample} onSelect={() => {}}>
          {null}
        </SampleControls>
        {(error ?? sample.error) && (
          <Box px="md" pb="sm">
            <ErrorNotice error={error ?? sample.error} />
          </Box>
        )}
        {problem && (
          <Text size="xs" c="dimmed" px="md" pb="xs" role="status">
            The preview stops early. {problem}
          </Text>
        )}
        {sample.loading && <Loading label="Fetching recent lines" />}
        {trace.lines.length > 0 ? (
          <LinePreview lines={trace.lines} />
        ) : (
          !sample.loading && <div className={shared.empty}>A line will show here before and after each operator.</div>
        )}
      </section>
    </div>
  );
}
