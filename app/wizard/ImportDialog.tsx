import { Alert, Button, Group, Modal, NativeSelect, Stack, Textarea } from "@mantine/core";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import type { Source } from "../../src-worker/model/source/source.ts";
import { placeOf } from "../kinds/kinds.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { notifyFailure } from "../shell/notify.ts";
import { pickFiles } from "../shell/pick-files.ts";
import { workbench } from "./workbench.ts";

const MAX_FILE_BYTES = 1024 * 1024;

interface Props {
  onImport(source: Source, warnings: string[]): void;
  onClose(): void;
}

export function ImportDialog({ onImport, onClose }: Props): ReactElement {
  const [file, setFile] = useState({ name: "pasted", text: "" });
  const [index, setIndex] = useState(0);
  const parsed = useQuery({
    queryKey: ["import", file],
    queryFn: () => (file.text.trim() ? workbench.parseSourceFile(file.text, file.name) : null),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const { sources = [], warnings = [] } = parsed.data ?? {};
  const source = sources[index] ?? sources[0];
  const load = async ([picked]: [File, ...File[]]): Promise<void> => {
    if (picked.size > MAX_FILE_BYTES)
      notifyFailure(`${picked.name} was not read`, "It is over 1 MB, which no source file is.");
    else setFile({ name: picked.name, text: await picked.text() });
  };
  return (
    <Modal opened onClose={onClose} title="Import a source" size="xl" closeOnClickOutside={false}>
      <Stack gap="sm">
        <Textarea
          className="mono"
          label="YAML or JSON"
          description="A Logloupe source file, an OpsRamp log-config.yaml, a stanza pipeline, or the JSON of one Telescope source."
          rows={14}
          spellCheck={false}
          data-autofocus
          value={file.text}
          onChange={({ target }) => setFile({ ...file, text: target.value })}
        />
        <ErrorNotice error={parsed.error} />
        {sources.length > 1 && (
          <NativeSelect
            label={`The file holds ${sources.length} sources. Which one?`}
            value={index}
            onChange={({ target }) => setIndex(Number(target.value))}
            data={sources.map((each, at) => ({ value: String(at), label: each.name ?? each.slug ?? placeOf(each) }))}
          />
        )}
        {warnings.length > 0 && (
          <Alert color="yellow" p="sm" title="These cannot be honoured" style={{ whiteSpace: "pre-wrap" }}>
            {warnings.join("\n")}
          </Alert>
        )}
        <Group justify="space-between">
          <Button variant="default" onClick={() => pickFiles(load, { multiple: false })}>
            Choose a file
          </Button>
          <Button
            disabled={!source || parsed.isPlaceholderData}
            onClick={() => {
              if (source) onImport(source, warnings);
              onClose();
            }}
          >
            Fill in the wizard
          </Button>
        </Group>
      </Stack>
    </Modal>
  );
}
