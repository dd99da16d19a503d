import { List, Radio, Stack, TagsInput, Text } from "@mantine/core";
import type { ReactElement } from "react";
import type { GatewayInfo } from "../../server/contract/records.ts";
import type { KindThat } from "../../src-worker/model/kinds/kinds.ts";
import type { Source, SourceOf } from "../../src-worker/model/source/source.ts";
import { useInfo } from "../catalog/hooks.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { hasGateway } from "../shell/hosting.ts";
import { Loading } from "../shell/Page.tsx";
import { TestButton } from "../wizard/connection/TestButton.tsx";
import { useAlternatives } from "../wizard/connection/use-alternatives.ts";
import { patched } from "../wizard/draft.ts";
import { Locked, Section } from "../wizard/Section.tsx";
import { useDraftBrowse } from "../wizard/scope/draft-scope.ts";
import type { StepProps } from "../wizard/step-props.ts";
import { readingPart } from "../wizard/use-sample.ts";
import type { KindForm } from "./form.ts";

const FILES_SHOWN = 8;
export const NO_INCLUDE = "Name a file or a glob to include";

export function whereAllowed(info: GatewayInfo | null): string {
  if (!info?.canCreateSources) return "Only a source manager can change which files are read.";
  if (info.allowedFolders.length > 0) return `They must be under ${info.allowedFolders.join(" or ")}.`;
  return "No folder is allowed yet: start the gateway with --allow-folder DIR.";
}

export function GlobFields<Kind extends KindThat<"namesFiles">>({
  draft,
  onChange,
  folder,
  note,
}: StepProps<Kind> & { folder: string; note: string }): ReactElement {
  const globs = (key: "include" | "exclude", label: string, placeholder: string): ReactElement => (
    <TagsInput
      className="mono"
      label={label}
      placeholder={placeholder}
      // A comma belongs to a glob's {a,b}.
      splitChars={[]}
      value={draft[key] ?? []}
      onChange={(values) =>
        onChange(
          (key === "include"
            ? { ...draft, include: values }
            : patched<Source>(draft, { exclude: values })) as SourceOf<Kind>,
        )
      }
    />
  );
  return (
    <>
      {globs("include", "Include", `${folder}/**/*.log`)}
      {globs("exclude", "Exclude", "**/debug*.log")}
      <Text size="xs" c="dimmed">
        Press Enter after each path or glob. {note}
      </Text>
    </>
  );
}

function FileFields({ draft, onChange, saved }: StepProps<"file">): ReactElement {
  const info = useInfo();
  const place = draft.include ? "server" : "browser";
  const isBarred = place === "browser" && info?.allowedFolders.length === 0;
  const swap = useAlternatives<Pick<Source, "include" | "exclude">>();
  const choose = (next: string): void => {
    const fresh = { include: next === "server" ? [] : undefined, exclude: undefined };
    onChange({ ...draft, ...(swap(place, { include: draft.include, exclude: draft.exclude }, next) ?? fresh) });
  };
  return (
    <Section title="Connection" about="Several files merge by time, and gzip is unpacked.">
      <Locked when={info?.canCreateSources === false}>
        <Radio.Group label="Where the files are" value={place} onChange={choose}>
          <Stack gap={8} mt={6}>
            <Radio
              value="server"
              label="On the gateway's machine"
              disabled={!hasGateway || isBarred}
              description={isBarred && whereAllowed(info)}
            />
            <Radio value="browser" label="With each viewer, who drops them on this source's page" />
          </Stack>
        </Radio.Group>
        {place === "server" && (
          <GlobFields
            draft={draft}
            onChange={onChange}
            folder={info?.allowedFolders[0] ?? "/var/log"}
            note={whereAllowed(info)}
          />
        )}
      </Locked>
      {place === "server" && (
        <TestButton
          draft={{ source: readingPart({ draft, saved }), editing: saved?.slug }}
          disabled={!draft.include?.length}
        />
      )}
    </Section>
  );
}

function MatchedFiles(props: Omit<StepProps, "onChange">): ReactElement {
  const files = useDraftBrowse(props, "files");
  if (files.isPending) return <Loading label="Listing files" />;
  if (files.isError) return <ErrorNotice error={files.error} onRetry={files.refetch} />;
  const { items, notes } = files.data;
  return (
    <>
      <Text size="sm">{[`Files that match now: ${items.length}.`, ...notes].join(" ")}</Text>
      <List listStyleType="none" p={0} ff="monospace" fz="xs" c="dimmed">
        {items.slice(0, FILES_SHOWN).map(({ value, detail }) => (
          <List.Item key={value}>{detail ? `${value} (${detail})` : value}</List.Item>
        ))}
        {items.length > FILES_SHOWN && <List.Item>and {items.length - FILES_SHOWN} more</List.Item>}
      </List>
    </>
  );
}

export function FileScope(props: Omit<StepProps, "onChange">): ReactElement | null {
  if (!props.draft.include?.length) return null;
  return (
    <Section title="Scope" about="Files that match later join by themselves.">
      <MatchedFiles {...props} />
    </Section>
  );
}

export const form: KindForm<"file"> = {
  Location: FileFields,
  locationProblems: ({ include }) => [include?.length === 0 ? NO_INCLUDE : null],
  Scope: FileScope,
};
