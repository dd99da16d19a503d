import { Button, Menu, Text } from "@mantine/core";
import { IconChevronDown, IconFileText, IconPlus, IconX } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { holdFiles, useHeldInputs } from "../catalog/inputs.ts";
import { pickFiles } from "../shell/pick-files.ts";

/** The files that this tab has open for a source. */
export function LocalFilesMenu({ slug }: { slug: string }): ReactElement {
  const files = useHeldInputs((held) => held.files.get(slug)) ?? [];
  const summary = files.length === 1 ? files[0]?.name : `${files.length} files`;
  return (
    <Menu position="bottom-start">
      <Menu.Target>
        <Button
          variant="default"
          maw={240}
          aria-label={`Open files: ${summary}`}
          leftSection={<IconFileText size={15} />}
          rightSection={<IconChevronDown size={14} />}
        >
          <Text span inherit truncate lh="normal">
            {summary}
          </Text>
        </Button>
      </Menu.Target>
      <Menu.Dropdown mah="60vh" style={{ overflowY: "auto" }}>
        <Menu.Label>These never leave the browser</Menu.Label>
        <Menu.Item
          leftSection={<IconPlus size={14} />}
          onClick={() => pickFiles((more) => holdFiles(slug, [...files, ...more]))}
        >
          Add files
        </Menu.Item>
        {files.map((file) => (
          <Menu.Item
            key={`${file.name} ${file.size} ${file.lastModified}`}
            leftSection={<IconX size={14} />}
            onClick={() =>
              holdFiles(
                slug,
                files.filter((other) => other !== file),
              )
            }
          >
            Close {file.name}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
