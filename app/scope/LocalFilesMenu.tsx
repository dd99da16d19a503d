import { Button, Menu, Text } from "@mantine/core";
import { IconChevronDown, IconFileText, IconFolderPlus, IconPlus, IconX } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { countOf } from "../../src-worker/model/count-of.ts";
import { holdFiles, useHeldInputs } from "../catalog/inputs.ts";
import { pickFolder } from "../home/dropped-files.ts";
import { pickFiles } from "../shell/local-files.ts";

/** A folder may hold thousands. */
const FILES_LISTED = 200;

/** The files that this tab has open for a source. */
export function LocalFilesMenu({ slug }: { slug: string }): ReactElement {
  const files = useHeldInputs((held) => held.files.get(slug)) ?? [];
  const add = (more: File[]): void => holdFiles(slug, [...files, ...more]);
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
      <Menu.Dropdown mah="60vh" maw="min(560px, 95vw)" style={{ overflowY: "auto", overflowWrap: "anywhere" }}>
        <Menu.Label>These never leave the browser</Menu.Label>
        <Menu.Item leftSection={<IconPlus size={14} />} onClick={() => pickFiles(add)}>
          Add files
        </Menu.Item>
        <Menu.Item leftSection={<IconFolderPlus size={14} />} onClick={() => pickFolder(add)}>
          Add a folder
        </Menu.Item>
        {files.slice(0, FILES_LISTED).map((file) => (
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
        {files.length > FILES_LISTED && (
          <Menu.Label>and {countOf(files.length - FILES_LISTED, "more file")}</Menu.Label>
        )}
      </Menu.Dropdown>
    </Menu>
  );
}
