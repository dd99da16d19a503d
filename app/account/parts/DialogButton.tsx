import { ActionIcon, Button, Text, Tooltip } from "@mantine/core";
import { useDisclosure, useFocusReturn } from "@mantine/hooks";
import { IconPlus, IconTrash } from "@tabler/icons-react";
import type { ReactElement, ReactNode } from "react";
import { FormDialog } from "./FormDialog.tsx";

interface Props {
  label: string;
  /** With an icon the button is that alone, as in a table's row. */
  icon?: ReactNode;
  /** Why an icon's button does nothing at present. */
  obstacle?: string;
  dialog(close: () => void): ReactNode;
}

export function DialogButton({ label, icon, obstacle, dialog }: Props): ReactElement {
  const [opened, { open, close }] = useDisclosure();
  useFocusReturn({ opened });
  return (
    <>
      {icon ? (
        <Tooltip label={obstacle ?? label} disabled={opened}>
          <ActionIcon
            aria-label={label}
            aria-disabled={Boolean(obstacle)}
            opacity={obstacle ? 0.35 : undefined}
            onClick={obstacle ? undefined : open}
          >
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
  obstacle?: string;
  onRemove(): Promise<unknown>;
}

export function RemoveButton({ verb, name, consequence, obstacle, onRemove }: RemoveProps): ReactElement {
  return (
    <DialogButton
      label={`${verb} ${name}`}
      obstacle={obstacle}
      icon={<IconTrash size={16} />}
      dialog={(close) => (
        <FormDialog title={`${verb} ${name}?`} verb={verb} danger onSubmit={onRemove} onClose={close}>
          <Text size="sm">{consequence}</Text>
        </FormDialog>
      )}
    />
  );
}
