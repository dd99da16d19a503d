import { MultiSelect, Text, TextInput } from "@mantine/core";
import { IconUsers } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import type { GroupRecord, UserRecord } from "../../server/contract/roles.ts";
import { Tags } from "../account/parts/cells.tsx";
import { type Column, DataTable } from "../account/parts/DataTable.tsx";
import { DialogButton, RemoveButton } from "../account/parts/DialogButton.tsx";
import { FormDialog } from "../account/parts/FormDialog.tsx";
import { useAccountsQuery } from "../account/parts/queries.ts";
import { request } from "../catalog/request.ts";
import { FilterBar, mentions } from "./FilterBar.tsx";

const usernames = ({ members }: GroupRecord): string[] => members.map(({ username }) => username);

const COLUMNS: Column<GroupRecord>[] = [
  {
    title: "Group",
    width: 260,
    cell: ({ name }) => (
      <Text size="sm" fw={500}>
        {name}
      </Text>
    ),
  },
  { title: "Members", cell: (group) => <Tags names={usernames(group)} /> },
];

function MembersDialog({ group, onClose }: { group: GroupRecord; onClose(): void }): ReactElement {
  const users = useAccountsQuery<UserRecord[]>("users");
  const before = group.members.map(({ id }) => id);
  const [chosen, setChosen] = useState(before);
  async function save(): Promise<void> {
    const path = `groups/${group.id}/members`;
    for (const id of chosen) if (!before.includes(id)) await request("PUT", `${path}/${id}`);
    for (const id of before) if (!chosen.includes(id)) await request("DELETE", `${path}/${id}`);
  }
  const fromProvider = group.members.some(({ addedBy }) => addedBy !== "admin");
  return (
    <FormDialog title={`Members of ${group.name}`} verb="Save" onSubmit={save} onClose={onClose}>
      <MultiSelect
        label="Members"
        description={fromProvider && "A provider adds its members again when they next sign in."}
        data={(users.data ?? group.members).map(({ id, username }) => ({ value: id, label: username }))}
        error={users.error?.message}
        value={chosen}
        onChange={setChosen}
        searchable
        hidePickedOptions
        openOnFocus={false}
        data-autofocus
      />
    </FormDialog>
  );
}

export function GroupsTab(): ReactElement {
  const groups = useAccountsQuery<GroupRecord[]>("groups");
  const [filter, setFilter] = useState("");
  return (
    <>
      <FilterBar label="Filter groups" value={filter} onChange={setFilter}>
        <DialogButton
          label="New group"
          dialog={(close) => (
            <FormDialog
              title="New group"
              verb="Create"
              onSubmit={(values) => request("POST", "groups", values)}
              onClose={close}
            >
              <TextInput
                name="name"
                label="Name"
                description="Users whom a provider lists in a group of this name join it when they sign in."
                required
                withAsterisk={false}
                data-autofocus
              />
            </FormDialog>
          )}
        />
      </FilterBar>
      <DataTable
        label="Groups"
        query={groups}
        items={groups.data?.filter((group) => mentions([group.name, ...usernames(group)], filter))}
        columns={COLUMNS}
        actions={(group) => (
          <>
            <DialogButton
              label={`Members of ${group.name}`}
              icon={<IconUsers size={16} />}
              dialog={(close) => <MembersDialog group={group} onClose={close} />}
            />
            <RemoveButton
              verb="Delete"
              name={group.name}
              consequence="Its members lose the roles that they hold through it."
              onRemove={() => request("DELETE", `groups/${group.id}`)}
            />
          </>
        )}
        empty={filter ? "No group matches." : "There are no groups yet. A group gives a whole team the same roles."}
      />
    </>
  );
}
