import { Button, Radio, Stack, TextInput } from "@mantine/core";
import { type FormEvent, type ReactElement, useState } from "react";
import type { SavedView, ViewScope } from "../../server/contract/records.ts";
import { useExplorer } from "../explorer/state/context.ts";
import { hasGateway } from "../shell/hosting.ts";
import type { ViewLabel } from "./use-views.ts";

interface Props {
  view?: SavedView;
  isSaving: boolean;
  onSave(label: ViewLabel): void;
}

export function ViewForm({ view, isSaving, onSave }: Props): ReactElement {
  const mayEditSource = useExplorer(({ record }) => record.permissions.includes("edit"));
  const isOwnFiles = useExplorer(({ input }) => input.type === "files");
  const [name, setName] = useState(view?.name ?? "");
  const [description, setDescription] = useState(view?.description ?? "");
  const [scope, setScope] = useState<ViewScope>(view?.scope ?? (hasGateway && !isOwnFiles ? "shared" : "personal"));

  function submit(event: FormEvent): void {
    event.preventDefault();
    onSave({ name: name.trim(), description: description.trim(), scope });
  }

  return (
    <Stack component="form" gap="sm" onSubmit={submit}>
      <TextInput
        label="Name"
        required
        withAsterisk={false}
        data-autofocus
        autoFocus
        value={name}
        onChange={(event) => setName(event.currentTarget.value)}
      />
      <TextInput
        label="Description"
        value={description}
        onChange={(event) => setDescription(event.currentTarget.value)}
      />
      {hasGateway && (
        <Radio.Group label="Who sees it" value={scope} onChange={(value) => setScope(value as ViewScope)}>
          <Stack gap={8} mt={6}>
            <Radio value="personal" label="Personal" description="Only you" />
            <Radio value="shared" label="Shared" description="Everyone who uses the source; only you can change it" />
            <Radio
              value="source"
              label="The source's own"
              description="Everyone who uses the source; its editors can change it"
              disabled={!mayEditSource}
            />
          </Stack>
        </Radio.Group>
      )}
      <Button type="submit" ml="auto" loading={isSaving}>
        Save
      </Button>
    </Stack>
  );
}
