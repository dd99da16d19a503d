import { Button, Group, Stack, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import type { ReactElement, ReactNode } from "react";
import type { SavedView } from "../../server/contract/records.ts";
import { useCatalog } from "../catalog/hooks.ts";
import { Dialog } from "../explorer/dialogs/Dialog.tsx";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { useViewActions } from "./use-views.ts";
import { ViewForm } from "./ViewForm.tsx";

export type ViewTask = { type: "create" } | { type: "relabel" | "remove" | "conflict"; view: SavedView };

const TITLES: Record<ViewTask["type"], string> = {
  create: "Save this view",
  relabel: "Rename the view",
  remove: "Delete the view",
  conflict: "Someone else changed this view",
};

interface Props {
  task: ViewTask;
  onNext(next: ViewTask): void;
  onClose(): void;
}

export function ViewDialog({ task, onNext, onClose: close }: Props): ReactElement {
  const catalog = useCatalog();
  const actions = useViewActions();
  const {
    mutate: run,
    error,
    isPending,
  } = useMutation({ mutationFn: (job: () => Promise<void>) => job(), onSuccess: close });

  const question = (text: string, buttons: ReactNode): ReactElement => (
    <>
      <Text size="sm">{text}</Text>
      <Group gap="xs" justify="flex-end">
        {buttons}
      </Group>
    </>
  );

  function content(): ReactElement {
    if (task.type === "create")
      return <ViewForm isSaving={isPending} onSave={(label) => run(() => actions.create(label))} />;
    const { view } = task;
    if (task.type === "relabel") {
      return <ViewForm view={view} isSaving={isPending} onSave={(label) => run(() => actions.relabel(view, label))} />;
    }
    if (task.type === "remove") {
      return question(
        `Delete "${view.name}"? Its short link will stop working.`,
        <Button color="red" loading={isPending} onClick={() => run(() => actions.remove(view))}>
          Delete
        </Button>,
      );
    }
    return question(
      `"${view.name}" was saved again after you opened it. Nothing is lost: their version is stored, and yours is on screen.`,
      <>
        <Button variant="default" onClick={() => run(async () => actions.open(view))}>
          Open theirs
        </Button>
        <Button variant="default" onClick={() => run(async () => actions.overwrite(await catalog.getView(view.slug)))}>
          Replace theirs
        </Button>
        <Button data-autofocus onClick={() => onNext({ type: "create" })}>
          Save mine as new
        </Button>
      </>,
    );
  }

  return (
    <Dialog title={TITLES[task.type]} onClose={close}>
      <Stack gap="sm">
        <ErrorNotice error={error} />
        {content()}
      </Stack>
    </Dialog>
  );
}
