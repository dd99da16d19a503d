import { ActionIcon, Button, SegmentedControl, Textarea, Title, Tooltip } from "@mantine/core";
import { IconFileUpload, IconRefresh } from "@tabler/icons-react";
import type { ReactElement, ReactNode } from "react";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { MAX_SAMPLE_ENTRIES } from "../../../src-worker/workbench/api.ts";
import { pickFiles } from "../../shell/local-files.ts";
import { notifyFailure } from "../../shell/notify.ts";
import type { Sample } from "../use-sample.ts";
import { workbench } from "../workbench.ts";
import classes from "./Preview.module.css";
import type { TextSelection } from "./PreviewTable.tsx";

/** A selection in the pasted text is also the way to a proposal by keyboard. */
function selectionOf({ value, selectionStart, selectionEnd }: HTMLTextAreaElement): TextSelection | null {
  if (selectionStart === selectionEnd) return null;
  const start = value.slice(0, selectionStart).lastIndexOf("\n") + 1;
  const [line = ""] = value.slice(start).split("\n", 1);
  return selectionEnd - start < line.length + 1
    ? { line, from: selectionStart - start, to: selectionEnd - start }
    : null;
}

interface Props {
  draft: Source;
  sample: Sample;
  onSelect(selection: TextSelection | null): void;
  /** Buttons at the end of the bar. */
  children: ReactNode;
}

export function SampleControls({ draft, sample, onSelect, children }: Props): ReactElement {
  const load = ([file]: [File, ...File[]]): Promise<void> =>
    // The preview masks these lines, and a rule might match its own placeholder.
    workbench.readEntries({ ...draft, masking: [] }, file).then(
      (entries) => sample.setPasted(entries.join("\n")),
      (error) => notifyFailure(`${file.name} could not be read`, error),
    );
  return (
    <>
      <div className={classes.bar}>
        <Title order={2} size="h3">
          Live preview
        </Title>
        {sample.setOrigin && (
          <SegmentedControl
            aria-label="Lines to preview"
            value={sample.origin}
            onChange={(origin) => sample.setOrigin?.(origin as Sample["origin"])}
            data={[
              { value: "source", label: "Recent lines" },
              { value: "pasted", label: "Pasted lines" },
            ]}
          />
        )}
        {sample.origin === "source" ? (
          <Tooltip label="Fetch recent lines again">
            <ActionIcon aria-label="Fetch recent lines again" loading={sample.loading} onClick={sample.reload}>
              <IconRefresh size={16} />
            </ActionIcon>
          </Tooltip>
        ) : (
          <Button
            variant="subtle"
            color="gray"
            leftSection={<IconFileUpload size={15} />}
            onClick={() => pickFiles(load, { multiple: false })}
          >
            From a file
          </Button>
        )}
        <div className={classes.actions}>{children}</div>
      </div>
      {sample.origin === "pasted" && (
        <Textarea
          className="mono"
          aria-label="Lines to try"
          placeholder="Paste some log lines. They stay in this tab."
          mx="md"
          mb="sm"
          rows={4}
          description={
            sample.lines.length >= MAX_SAMPLE_ENTRIES && `Only the first ${MAX_SAMPLE_ENTRIES} entries are previewed.`
          }
          wrap="off"
          resize="vertical"
          spellCheck={false}
          value={sample.pasted}
          onChange={({ target }) => sample.setPasted(target.value)}
          onSelect={({ currentTarget }) => onSelect(selectionOf(currentTarget))}
        />
      )}
    </>
  );
}
