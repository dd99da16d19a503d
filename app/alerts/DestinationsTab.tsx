import { Group, NativeSelect, Text, TextInput } from "@mantine/core";
import { IconPencil } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import type { DestinationKind, DestinationRecord } from "../../server/contract/alerts.ts";
import { countOf } from "../../src-worker/model/count-of.ts";
import { type Column, DataTable } from "../account/parts/DataTable.tsx";
import { DialogButton, RemoveButton } from "../account/parts/DialogButton.tsx";
import { FormDialog } from "../account/parts/FormDialog.tsx";
import type { FormValues } from "../account/parts/queries.ts";
import { request } from "../catalog/request.ts";
import { KIND_LABELS, useAlerts, useDestinations, useManagesDestinations } from "./queries.ts";
import { TestButton } from "./TestButton.tsx";

const URL_HINTS: Record<DestinationKind, string> = {
  webhook: "Each notice is posted to it as JSON.",
  slack: "An incoming webhook of Slack, or of a chat that takes Slack's messages.",
  alertmanager: "Alertmanager's own address, such as http://alertmanager:9093.",
};

function DestinationDialog({ editing, onClose }: { editing?: DestinationRecord; onClose(): void }): ReactElement {
  const [kind, setKind] = useState(editing?.kind ?? "webhook");
  const save = ({ name, url }: FormValues): Promise<void> =>
    editing
      ? request("PUT", `destinations/${editing.id}`, { name, url: url || undefined })
      : request("POST", "destinations", { name, kind, url });
  return (
    <FormDialog
      title={editing ? `Edit ${editing.name}` : "New destination"}
      verb={editing ? "Save" : "Create"}
      onSubmit={save}
      onClose={onClose}
    >
      <TextInput name="name" label="Name" defaultValue={editing?.name} required withAsterisk={false} data-autofocus />
      <NativeSelect
        label="Kind"
        data={Object.entries(KIND_LABELS).map(([value, label]) => ({ value, label }))}
        disabled={editing !== undefined}
        value={kind}
        onChange={(event) => setKind(event.currentTarget.value as DestinationKind)}
      />
      <TextInput
        name="url"
        label="URL"
        description={`${URL_HINTS[kind]} It is stored encrypted and never shown again.`}
        placeholder={editing ? "Leave it empty to keep the stored one" : "https://"}
        autoComplete="off"
        spellCheck={false}
        required={!editing}
        withAsterisk={false}
      />
    </FormDialog>
  );
}

export function DestinationsTab(): ReactElement {
  const destinations = useDestinations();
  const alerts = useAlerts().data;
  const manages = useManagesDestinations();
  const usesOf = (id: string): string =>
    countOf(alerts?.filter((alert) => alert.destinations.includes(id)).length ?? 0, "rule");
  const columns: Column<DestinationRecord>[] = [
    { title: "Name", cell: ({ name }) => name },
    { title: "Kind", width: 200, cell: ({ kind }) => KIND_LABELS[kind] },
    { title: "Used by", width: 200, cell: ({ id }) => alerts && usesOf(id) },
  ];
  const actions = (destination: DestinationRecord): ReactElement => {
    const { id, name } = destination;
    return (
      <>
        <TestButton path={`destinations/${id}`} name={name} />
        <DialogButton
          label={`Edit ${name}`}
          icon={<IconPencil size={16} />}
          dialog={(close) => <DestinationDialog editing={destination} onClose={close} />}
        />
        <RemoveButton
          verb="Delete"
          name={name}
          consequence={`It is used by ${usesOf(id)}. Notices that wait for it are dropped.`}
          onRemove={() => request("DELETE", `destinations/${id}`)}
        />
      </>
    );
  };
  return (
    <>
      <Group justify="space-between" mb="sm" wrap="nowrap">
        <Text size="sm" c="dimmed">
          Only admins add destinations. Anyone's rule can send its notices to them.
        </Text>
        {manages && <DialogButton label="New destination" dialog={(close) => <DestinationDialog onClose={close} />} />}
      </Group>
      <DataTable
        label="Destinations"
        query={destinations}
        items={destinations.data}
        columns={columns}
        actions={manages ? actions : undefined}
        empty="There are no destinations yet."
      />
    </>
  );
}
