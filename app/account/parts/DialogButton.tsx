import { ActionIcon, Button, Text, Tooltip } from "@mantine/core";
import { useDisclosure, useFocusReturn } from "@mantine/hooks";
import { IconPlus, IconTrash } from "@tabler/icons-react";
import type { ReactElement, ReactNode } from "react";
import { FormDialog } from "./FormDialog.tsx";

interface Props {
  label: string;
  /** With an icon the button is that alone, as in a table's row. */
  icon?: ReactNode;
  dialog(close: () => void): ReactNode;
}

export function DialogButton({ label, icon, dialog }: Props): ReactElement {
  const [opened, { open, close }] = useDisclosure();
  useFocusReturn({ opened });
  return (
    <>
      {icon ? (
        <Tooltip label={label} disabled={opened}>
          <ActionIcon aria-label={label} onClick={open}>
            {icon}
          </ActionIcon>
        </Tooltip>
      ) : (
        <Button leftSection={<IconPlus size={15} />} onClick={open} flex="none">
          {label}
        </Button>
      )}
      {opened && dialog(close)}
    </>
  );
}

interface RemoveProps {
  verb: string;
  name: string;
  consequence: string;
  onRemove(): Promise<unknown>;
}

export function RemoveButton({ verb, name, consequence, onRemove }: RemoveProps): ReactElement {
  return (
    <DialogButton
      label={`${verb} ${name}`}
      icon={<IconTrash size={16} />}
      dialog={(close) => (
        <FormDialog title={`${verb} ${name}?`} verb={verb} danger onSubmit={onRemove} onClose={close}>
          <Text size="sm">{consequence}</Text>
        </FormDialog>
      )}
    />
  );
}
