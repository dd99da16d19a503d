import { Button, Group, Modal, Stack, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import type { ReactElement, ReactNode } from "react";
import { ErrorNotice } from "./ErrorNotice.tsx";

interface Props {
  name: string;
  /** What is lost with it. */
  consequence: string;
  /** It cannot be deleted at present. */
  disabled?: boolean;
  children?: ReactNode;
  onDelete(): Promise<void>;
  onClose(): void;
}

export function ConfirmDelete({ name, consequence, disabled, children, onDelete, onClose }: Props): ReactElement {
  const deletion = useMutation({ mutationFn: onDelete, onSuccess: onClose });
  return (
    <Modal opened onClose={onClose} title={`Delete ${name}?`}>
      <Stack>
        <Text size="sm">{consequence}</Text>
        {children}
        <ErrorNotice error={deletion.error} />
        <Group justify="flex-end" gap="xs">
          <Button variant="default" data-autofocus onClick={onClose}>
            Keep it
          </Button>
          <Button color="red" disabled={disabled} loading={deletion.isPending} onClick={() => deletion.mutate()}>
            Delete
          </Button>
        </Group>
      </Stack>
    </Modal>
  );
}
