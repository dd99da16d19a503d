import { Badge, Button, Title } from "@mantine/core";
import { useDocumentTitle } from "@mantine/hooks";
import { IconDownload, IconFileImport } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { AppHeader } from "../shell/AppHeader.tsx";
import { exportSource } from "./export-source.ts";
import type { StepProps } from "./step-props.ts";
import classes from "./Wizard.module.css";

interface Props extends Omit<StepProps, "onChange"> {
  readOnly: boolean;
  onImport(): void;
}

export function WizardHeader({ draft, saved, readOnly, onImport }: Props): ReactElement {
  const title = saved ? `${readOnly ? "" : "Edit "}${saved.source.name}` : "New source";
  useDocumentTitle(`${title} · Logloupe`);
  const quiet = { variant: "subtle", color: "gray", flex: "none", className: classes.transfer };
  return (
    <AppHeader>
      <Title order={1} size="h3" className={classes.title}>
        {title}
      </Title>
      {readOnly && <Badge color="gray">{saved?.declared ? "Read-only: declared by the operator" : "Read-only"}</Badge>}
      <Button {...quiet} ml="auto" leftSection={<IconDownload size={15} />} onClick={() => exportSource(draft)}>
        Export
      </Button>
      {!readOnly && (
        <Button {...quiet} leftSection={<IconFileImport size={15} />} onClick={onImport}>
          Import
        </Button>
      )}
    </AppHeader>
  );
}
