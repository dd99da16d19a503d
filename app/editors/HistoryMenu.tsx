import { ActionIcon, Menu, Text } from "@mantine/core";
import { IconHistory } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { messageOf } from "../../src-worker/model/errors.ts";
import { ColoredText } from "./ColoredText.tsx";
import classes from "./editor.module.css";
import { clearHistory, readHistory } from "./history.ts";
import type { Language } from "./props.ts";
import { WORDING } from "./wording.ts";

interface Props {
  language: Language;
  storageKey: string;
  onChoose(text: string): void;
}

/** Mounted each time the menu opens, so it always shows what is stored. */
function Entries({ language, storageKey, onChoose }: Props): ReactNode {
  let entries: string[] = [];
  let absence = "Nothing yet. What you run is kept here, in this browser.";
  try {
    entries = readHistory(storageKey);
  } catch (error) {
    absence = messageOf(error);
  }
  if (entries.length === 0) return <Menu.Item disabled>{absence}</Menu.Item>;
  return (
    <>
      {entries.map((text) => (
        <Menu.Item key={text} onClick={() => onChoose(text)}>
          <Text truncate inherit>
            <ColoredText text={text} language={language} />
          </Text>
        </Menu.Item>
      ))}
      <Menu.Divider />
      <Menu.Item c="dimmed" onClick={() => clearHistory(storageKey)}>
        Clear history
      </Menu.Item>
    </>
  );
}

export function HistoryMenu(props: Props): ReactNode {
  const label = WORDING[props.language].history;
  return (
    <Menu position="bottom-end" classNames={{ dropdown: classes.history, itemLabel: classes.historyEntry }}>
      <Menu.Target>
        <ActionIcon size="sm" aria-label={label} title={label}>
          <IconHistory size={15} />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown>
        <Entries {...props} />
      </Menu.Dropdown>
    </Menu>
  );
}
