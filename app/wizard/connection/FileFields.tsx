import { Code, Radio, Stack, TagsInput, Text } from "@mantine/core";
import { type ReactElement, useState } from "react";
import { useInfo } from "../../catalog/hooks.ts";
import { hasGateway } from "../../shell/hosting.ts";
import { patched } from "../draft.ts";
import type { StepProps } from "../step-props.ts";
import { readingPart } from "../use-sample.ts";
import { TestButton } from "./TestButton.tsx";

export function FileFields({ draft, onChange, saved }: StepProps): ReactElement {
  const folders = useInfo()?.allowedFolders ?? [];
  const [place, setPlace] = useState(draft.include || (!saved && folders.length > 0) ? "server" : "browser");
  const globs = (key: "include" | "exclude", label: string, placeholder: string): ReactElement => (
    <TagsInput
      className="mono"
      label={label}
      placeholder={placeholder}
      // A comma belongs to a glob's {a,b}.
      splitChars={[]}
      value={draft[key] ?? []}
      onChange={(values) => onChange(patched(draft, { [key]: values }))}
    />
  );
  return (
    <>
      <Radio.Group
        label="Where the files are"
        value={place}
        onChange={(next) => {
          setPlace(next);
          if (next === "browser") onChange(patched(draft, { include: undefined, exclude: undefined }));
        }}
      >
        <Stack gap={8} mt={6}>
          <Radio value="server" label="On the gateway's machine" disabled={!hasGateway} />
          <Radio value="browser" label="With each viewer, who drops them on this source's page" />
        </Stack>
      </Radio.Group>
      {place === "server" && (
        <>
          {globs("include", "Include", `${folders[0] ?? "/var/log"}/**/*.log`)}
          {globs("exclude", "Exclude", "**/debug*.log")}
          <Text size="xs" c="dimmed">
            Press Enter after each path or glob.{" "}
            {folders.length > 0 ? (
              `They must be under ${folders.join(" or ")}.`
            ) : (
              <>
                No folder is allowed yet: start the gateway with <Code>--allow-folder DIR</Code>.
              </>
            )}
          </Text>
          <TestButton
            draft={{ source: readingPart({ draft, saved }), editing: saved?.slug }}
            disabled={!draft.include}
          />
        </>
      )}
    </>
  );
}
