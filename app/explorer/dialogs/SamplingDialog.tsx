import { Button, Group, NumberInput, Stack, Text, TextInput } from "@mantine/core";
import { type FormEvent, type ReactElement, useState } from "react";
import { faultOf } from "../../../src-worker/language/faults.ts";
import { parseField } from "../../../src-worker/language/parse-fields.ts";
import { useExplorerStore } from "../state/context.ts";
import { Dialog } from "./Dialog.tsx";

const FIRST_PERCENT = 10;

function fieldError(text: string): string | undefined {
  return text === "" ? undefined : faultOf(() => parseField(text))?.message;
}

export function SamplingDialog({ onClose }: { onClose(): void }): ReactElement {
  const { state, update } = useExplorerStore().getState();
  const [percent, setPercent] = useState<number | string>(state.sample ?? FIRST_PERCENT);
  const [trace, setTrace] = useState(state.sampleTrace);
  const [slowField, setSlowField] = useState(state.sampleSlowField);
  const [slowOver, setSlowOver] = useState<number | string>(state.sampleSlowOver ?? "");

  function apply(event: FormEvent): void {
    event.preventDefault();
    if (fieldError(trace) || fieldError(slowField)) return;
    const sampleSlowOver = slowOver === "" ? null : Number(slowOver);
    update({ sample: Number(percent), sampleTrace: trace, sampleSlowField: slowField, sampleSlowOver });
    onClose();
  }

  function stop(): void {
    update({ sample: null });
    onClose();
  }

  return (
    <Dialog title="Sample the live tail" onClose={onClose}>
      <Stack component="form" gap="sm" onSubmit={apply}>
        <Text size="sm" c="dimmed">
          For a tail too fast to keep. Errors and slow requests always stay, and the histogram counts rows before
          sampling.
        </Text>
        <Group grow align="flex-start">
          <NumberInput
            label="Keep, of the rest"
            suffix="%"
            min={0}
            max={100}
            clampBehavior="strict"
            required
            withAsterisk={false}
            hideControls
            data-autofocus
            value={percent}
            onChange={setPercent}
          />
          <TextInput
            label="Trace id field"
            placeholder="the usual names"
            className="mono"
            error={fieldError(trace)}
            value={trace}
            onChange={(event) => setTrace(event.currentTarget.value.trim())}
          />
        </Group>
        <Group grow align="flex-start">
          <TextInput
            label="Slow when this field"
            placeholder="duration_ms"
            className="mono"
            error={fieldError(slowField)}
            value={slowField}
            onChange={(event) => setSlowField(event.currentTarget.value.trim())}
          />
          <NumberInput
            label="is over"
            allowNegative={false}
            hideControls
            required={slowField !== ""}
            withAsterisk={false}
            value={slowOver}
            onChange={setSlowOver}
          />
        </Group>
        <Group gap="xs" justify="flex-end">
          {state.sample !== null && (
            <Button variant="default" onClick={stop}>
              Stop sampling
            </Button>
          )}
          <Button type="submit">Sample</Button>
        </Group>
      </Stack>
    </Dialog>
  );
}
