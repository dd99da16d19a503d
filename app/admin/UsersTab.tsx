import { Text } from "@mantine/core";
import { IconPencil } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import type { UserRecord } from "../../server/contract/roles.ts";
import { GatewayRoles, Moment, SignInWays, Tags } from "../account/parts/cells.tsx";
import { type Column, DataTable } from "../account/parts/DataTable.tsx";
import { DialogButton, RemoveButton } from "../account/parts/DialogButton.tsx";
import { useAccountsQuery } from "../account/parts/queries.ts";
import { request } from "../catalog/request.ts";
import { FilterBar, mentions } from "./FilterBar.tsx";
import { UserDialog } from "./UserDialog.tsx";

const COLUMNS: Column<UserRecord>[] = [
  {
    title: "User",
    cell: ({ username, name, email }) => (
      <>
        <Text size="sm" fw={500}>
          {username}
        </Text>
        <Text size="xs" c="dimmed">
          {[name !== username && name, email].filter(Boolean).join(" · ")}
        </Text>
      </>
    ),
  },
  { title: "Signs in with", width: 135, cell: (user) => <SignInWays user={user} /> },
  { title: "Groups", width: 160, cell: ({ groups }) => <Tags names={groups} /> },
  { title: "Roles on the gateway", width: 170, cell: (user) => <GatewayRoles user={user} /> },
  { title: "Last sign-in", width: 175, cell: ({ lastSignInAt }) => <Moment at={lastSignInAt} /> },
];

export function UsersTab(): ReactElement {
  const users = useAccountsQuery<UserRecord[]>("users");
  const [filter, setFilter] = useState("");
  const admins = users.data?.filter(
    ({ roles, disabled, signIn }) => roles.includes("admin") && !disabled && signIn.length > 0,
  );
  const lastAdmin = admins?.length === 1 ? admins[0] : undefined;
  return (
    <>
      <FilterBar label="Filter users" value={filter} onChange={setFilter}>
        <DialogButton label="New user" dialog={(close) => <UserDialog onClose={close} />} />
      </FilterBar>
      <DataTable
        label="Users"
        query={users}
        items={users.data?.filter(({ username, name, email, groups }) =>
          mentions([username, name, email, ...groups], filter),
        )}
        columns={COLUMNS}
        actions={(user) => (
          <>
            <DialogButton
              label={`Edit ${user.username}`}
              icon={<IconPencil size={16} />}
              dialog={(close) => <UserDialog user={user} isLastAdmin={user === lastAdmin} onClose={close} />}
            />
            <RemoveButton
              verb="Delete"
              obstacle={user === lastAdmin ? "The last admin cannot be deleted" : undefined}
              name={user.username}
              consequence="Their roles, API tokens and personal views go too. Someone who signs in through a provider can come back as a new user; to keep them out, disable them instead."
              onRemove={() => request("DELETE", `users/${user.id}`)}
            />
          </>
        )}
        empty="No user matches."
      />
    </>
  );
}
