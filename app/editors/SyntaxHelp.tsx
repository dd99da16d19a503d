import { ActionIcon, Popover, UnstyledButton } from "@mantine/core";
import { IconHelp } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { EXAMPLES } from "../../src-worker/language/assist/examples.ts";
import { ColoredText } from "./ColoredText.tsx";
import classes from "./editor.module.css";
import type { Language } from "./props.ts";
import { WORDING } from "./wording.ts";

export function SyntaxHelp({ language, onChoose }: { language: Language; onChoose(text: string): void }): ReactNode {
  const [opened, setOpened] = useState(false);
  const label = WORDING[language].help;
  const choose = (example: string): void => {
    setOpened(false);
    onChoose(example);
  };
  return (
    <Popover opened={opened} onChange={setOpened} position="bottom-end" trapFocus returnFocus>
      <Popover.Target>
        <ActionIcon size="sm" aria-label={label} title={label} onClick={() => setOpened(!opened)}>
          <IconHelp size={15} />
        </ActionIcon>
      </Popover.Target>
      <Popover.Dropdown className={classes.help}>
        {Object.entries(EXAMPLES[language]).map(([heading, examples]) => (
          <section key={heading}>
            <h2>{heading}</h2>
            {examples.map(([example, meaning]) => (
              <UnstyledButton key={example} className={classes.example} onClick={() => choose(example)}>
                <ColoredText text={example} language={language} />
                <span className={classes.meaning}>{meaning}</span>
              </UnstyledButton>
            ))}
          </section>
        ))}
        <p>Click an example to try it. In the box: Ctrl+Space suggests, Tab accepts, Ctrl+. applies a fix.</p>
      </Popover.Dropdown>
    </Popover>
  );
}
