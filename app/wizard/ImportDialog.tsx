import { Alert, Button, Group, Modal, NativeSelect, Stack, Text, Textarea } from "@mantine/core";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { descriptorOf } from "../../src-worker/model/kinds/kinds.ts";
import { changedKeys } from "../../src-worker/model/source/boundary.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import type { Imported } from "../../src-worker/workbench/api.ts";
import { placeOf } from "../kinds/kinds.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { pickFiles } from "../shell/local-files.ts";
import { notifyFailure } from "../shell/notify.ts";
import { withImported } from "./draft.ts";
import { workbench } from "./workbench.ts";

const MAX_FILE_BYTES = 1024 * 1024;

interface Props {
  /** What the file is merged into. Null while the wizard is blank, when the file is taken whole. */
  draft: Source | null;
  /** A saved source keeps its kind. */
  isSaved: boolean;
  onImport(imported: Imported, warnings: string[]): void;
  onClose(): void;
}

export function ImportDialog({ draft, isSaved, onImport, onClose }: Props): ReactElement {
  const [file, setFile] = useState({ name: "pasted", text: "" });
  const [index, setIndex] = useState(0);
  const parsed = useQuery({
    queryKey: ["import", file, draft?.kind],
    queryFn: () => (file.text.trim() ? workbench.readImport(file.text, file.name, draft?.kind) : null),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const { sources = [], warnings = [] } = parsed.data ?? {};
  const imported = sources[index] ?? sources[0];
  const isOtherKind = imported?.stated.includes("kind") && imported.source.kind !== draft?.kind;
  const refusal =
    imported && draft && isSaved && isOtherKind
      ? `This file is for ${descriptorOf(imported.source).label}, and a saved source keeps its kind, ${descriptorOf(draft).label}. Import it as a new source.`
      : null;
  const changes =
    imported && draft && changedKeys(draft, withImported(draft, imported, isSaved ? draft.slug : undefined));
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
            data={sources.map(({ source: each }, at) => ({
              value: String(at),
              label: each.name ?? each.slug ?? placeOf(each),
            }))}
          />
        )}
        {warnings.length > 0 && (
          <Alert color="yellow" p="sm" title="These cannot be honoured" style={{ whiteSpace: "pre-wrap" }}>
            {warnings.join("\n")}
          </Alert>
        )}
        {refusal ? (
          <Alert color="red" p="sm">
            {refusal}
          </Alert>
        ) : (
          changes && (
            <Text size="sm" role="status">
              {changes.length > 0
                ? `This changes ${changes.join(", ")}. All else stays as it is.`
                : "This changes nothing."}
            </Text>
          )
        )}
        <Group justify="space-between">
          <Button variant="default" onClick={() => pickFiles(load, { multiple: false })}>
            Choose a file
          </Button>
          <Button
            disabled={!imported || refusal !== null || parsed.isPlaceholderData}
            onClick={() => {
              if (imported) onImport(imported, warnings);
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
