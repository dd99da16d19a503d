import { Radio, Stack, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import { useInfo } from "../catalog/hooks.ts";
import { ChoiceList } from "../scope/ChoiceList.tsx";
import { TestButton } from "../wizard/connection/TestButton.tsx";
import { useAlternatives } from "../wizard/connection/use-alternatives.ts";
import { patched } from "../wizard/draft.ts";
import { Locked, Section } from "../wizard/Section.tsx";
import { BOUNDARY, useDraftBrowse } from "../wizard/scope/draft-scope.ts";
import type { StepProps } from "../wizard/step-props.ts";
import { readingPart } from "../wizard/use-sample.ts";
import { whereAllowed } from "./file.tsx";
import type { KindForm } from "./form.ts";

function JournalFields({ draft, onChange, saved }: StepProps<"journald">): ReactElement {
  const info = useInfo();
  const place = draft.directory === undefined ? "system" : "folder";
  const swap = useAlternatives<string | undefined>();
  const choose = (next: string): void => {
    const left = swap(place, draft.directory, next);
    onChange({ ...draft, directory: next === "folder" ? (left ?? "") : undefined });
  };
  const isBarred = info?.canCreateSources && !info.allowsJournal && !saved?.declared;
  return (
    <Section title="Connection" about="It is read with journalctl, on the gateway's machine.">
      <Locked when={info?.canCreateSources === false}>
        <Radio.Group label="Which journal" value={place} onChange={choose}>
          <Stack gap={8} mt={6}>
            <Radio
              value="system"
              label="The system's own"
              description={isBarred && "It is not allowed yet: start the gateway with --allow-journal."}
            />
            <Radio value="folder" label="Journal files in a folder, such as those of other machines" />
          </Stack>
        </Radio.Group>
        {place === "folder" && (
          <TextInput
            className="mono"
            label="Folder"
            description={whereAllowed(info)}
            placeholder={info?.allowedFolders[0] ?? "/var/log/journal/remote"}
            value={draft.directory ?? ""}
            onChange={({ target }) => onChange({ ...draft, directory: target.value })}
          />
        )}
      </Locked>
      <TestButton
        draft={{ source: readingPart({ draft, saved }), editing: saved?.slug }}
        disabled={draft.directory === ""}
      />
    </Section>
  );
}

function JournalScope({ draft, onChange, saved }: StepProps<"journald">): ReactElement {
  return (
    <Section title="Scope" about={`${BOUNDARY} In a typed name, * stands for any text.`}>
      <ChoiceList
        noun="units"
        browse={useDraftBrowse({ draft: { ...draft, units: undefined }, saved }, "units")}
        value={draft.units ?? []}
        onChange={(units) => onChange(patched(draft, { units }))}
      />
    </Section>
  );
}

export const form: KindForm<"journald"> = {
  Location: JournalFields,
  locationProblems: ({ directory }) => [directory === "" ? "Name the folder of the journal files" : null],
  Scope: JournalScope,
};
