import { Radio, Stack, TagsInput, Text } from "@mantine/core";
import type { ReactElement } from "react";
import type { GatewayInfo } from "../../../server/contract/records.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { useInfo } from "../../catalog/hooks.ts";
import { hasGateway } from "../../shell/hosting.ts";
import { patched } from "../draft.ts";
import type { StepProps } from "../step-props.ts";
import { readingPart } from "../use-sample.ts";
import { TestButton } from "./TestButton.tsx";
import { useAlternatives } from "./use-alternatives.ts";

function whereAllowed(info: GatewayInfo | null): string {
  if (!info?.canCreateSources) return "Only a source manager can change which files are read.";
  if (info.allowedFolders.length > 0) return `They must be under ${info.allowedFolders.join(" or ")}.`;
  return "No folder is allowed yet: start the gateway with --allow-folder DIR.";
}

export function FileFields({ draft, onChange, saved }: StepProps): ReactElement {
  const info = useInfo();
  const place = draft.include ? "server" : "browser";
  const swap = useAlternatives<Pick<Source, "include" | "exclude">>();
  const choose = (next: string): void => {
    const fresh = { include: next === "server" ? [] : undefined, exclude: undefined };
    onChange({ ...draft, ...(swap(place, { include: draft.include, exclude: draft.exclude }, next) ?? fresh) });
  };
  const globs = (key: "include" | "exclude", label: string, placeholder: string): ReactElement => (
    <TagsInput
      className="mono"
      label={label}
      placeholder={placeholder}
      // A comma belongs to a glob's {a,b}.
      splitChars={[]}
      value={draft[key] ?? []}
      onChange={(values) =>
        onChange(key === "include" ? { ...draft, include: values } : patched(draft, { exclude: values }))
      }
    />
  );
  return (
    <>
      <Radio.Group label="Where the files are" value={place} onChange={choose}>
        <Stack gap={8} mt={6}>
          <Radio value="server" label="On the gateway's machine" disabled={!hasGateway} />
          <Radio value="browser" label="With each viewer, who drops them on this source's page" />
        </Stack>
      </Radio.Group>
      {place === "server" && (
        <>
          {globs("include", "Include", `${info?.allowedFolders[0] ?? "/var/log"}/**/*.log`)}
          {globs("exclude", "Exclude", "**/debug*.log")}
          <Text size="xs" c="dimmed">
            Press Enter after each path or glob. {whereAllowed(info)}
          </Text>
          <TestButton
            draft={{ source: readingPart({ draft, saved }), editing: saved?.slug }}
            disabled={!draft.include?.length}
          />
        </>
      )}
    </>
  );
}
