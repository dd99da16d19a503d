import { Button, Group, Modal, Stack } from "@mantine/core";
import type { ReactElement, ReactNode } from "react";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { type FormValues, submitted, useAccountsChange } from "./queries.ts";

interface Props {
  title: string;
  /** The button's text. */
  verb: string;
  danger?: boolean;
  size?: number;
  /** The dialog closes when this resolves, and shows the error when it rejects. */
  onSubmit(values: FormValues): Promise<unknown>;
  onClose(): void;
  children: ReactNode;
}

export function FormDialog({ title, verb, danger, size, onSubmit, onClose, children }: Props): ReactElement {
  const save = useAccountsChange((values: FormValues) => onSubmit(values).then(onClose));
  return (
    <Modal opened onClose={onClose} title={title} size={size}>
      <form onSubmit={submitted(save.mutate)}>
        <Stack gap="sm">
          {children}
          <ErrorNotice error={save.error} />
          <Group justify="flex-end" gap="xs" mt="xs">
            <Button variant="default" onClick={onClose} data-autofocus={danger || undefined}>
              Cancel
            </Button>
            <Button type="submit" color={danger ? "red" : undefined} loading={save.isPending}>
              {verb}
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}
