import { ActionIcon, Button, Group, NativeSelect, Select, Stack, Text, Tooltip } from "@mantine/core";
import { IconUser, IconUsers, IconWorld, IconX } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import { type Grant, type NamedSubject, ROLES, type Target } from "../../server/contract/roles.ts";
import { type Column, DataTable } from "../account/parts/DataTable.tsx";
import { submitted, useAccountsChange, useAccountsQuery } from "../account/parts/queries.ts";
import { request } from "../catalog/request.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";

const SUBJECT_ICONS = { user: IconUser, group: IconUsers, everyone: IconWorld };

function grantsPath({ type, id }: Target): string {
  return type === "gateway" ? "grants" : `${type}s/${encodeURIComponent(id)}/grants`;
}

const keyOf = ({ type, id }: NamedSubject): string => `${type}:${id}`;

function SubjectName({ subject }: { subject: NamedSubject }): ReactElement {
  const Icon = SUBJECT_ICONS[subject.type];
  return (
    <Group gap={8} wrap="nowrap">
      <Icon size={15} role="img" aria-label={subject.type} style={{ flex: "none" }} />
      {subject.name}
    </Group>
  );
}

/** Lists, gives and takes back the roles on one target. Each change is saved at once. */
export function AccessEditor({ target }: { target: Target }): ReactElement {
  const path = grantsPath(target);
  const roles = ROLES[target.type];
  const grants = useAccountsQuery<Grant[]>(path);
  const subjects = useAccountsQuery<NamedSubject[]>("subjects");
  const [chosen, setChosen] = useState<string | null>(null);
  const [role, setRole] = useState(Object.keys(roles)[0] ?? "");
  const subject = subjects.data?.find((candidate) => keyOf(candidate) === chosen);
  const change = useAccountsChange((send: () => Promise<void>) => send());

  const optionsOf = (type: NamedSubject["type"]): { value: string; label: string }[] =>
    (subjects.data ?? []).filter((one) => one.type === type).map((one) => ({ value: keyOf(one), label: one.name }));
  const give = (): void => change.mutate(() => request("POST", path, { subject, role }).then(() => setChosen(null)));
  const adminGrants = grants.data?.filter((grant) => grant.role === "admin");
  const lastAdminGrant = adminGrants?.length === 1 ? adminGrants[0] : undefined;
  const isRefused = subject?.type === "everyone" && role === "admin";
  const columns: Column<Grant>[] = [
    { title: "Who", cell: (grant) => <SubjectName subject={grant.subject} /> },
    { title: "Role", width: 165, cell: (grant) => roles[grant.role]?.label ?? grant.role },
    {
      title: "What it allows",
      cell: (grant) => (
        <Text inherit c="dimmed">
          {roles[grant.role]?.summary}
        </Text>
      ),
    },
  ];

  return (
    <Stack gap="sm">
      <DataTable
        label="Roles"
        query={grants}
        items={grants.data}
        columns={columns}
        actions={(grant) =>
          grant !== lastAdminGrant && (
            <Tooltip label="Take this role back">
              <ActionIcon
                aria-label={`Take ${roles[grant.role]?.label} from ${grant.subject.name}`}
                onClick={() => change.mutate(() => request("DELETE", `${path}/${grant.id}`))}
              >
                <IconX size={16} />
              </ActionIcon>
            </Tooltip>
          )
        }
        empty="Nobody holds a role here yet. Admins always have access."
      />
      <ErrorNotice error={change.error ?? subjects.error} />
      <form onSubmit={submitted(give)}>
        <Group gap="xs" align="flex-end">
          <Select
            label="User or group"
            w={300}
            placeholder="Choose whom to add"
            data={[
              ...optionsOf("everyone"),
              { group: "Groups", items: optionsOf("group") },
              { group: "Users", items: optionsOf("user") },
            ]}
            value={chosen}
            onChange={setChosen}
            searchable
            nothingFoundMessage="Nobody matches"
          />
          <NativeSelect
            label="Role"
            w={180}
            data={Object.entries(roles).map(([value, { label }]) => ({ value, label }))}
            value={role}
            onChange={(event) => setRole(event.target.value)}
          />
          <Button type="submit" disabled={!subject || isRefused} loading={change.isPending}>
            Give role
          </Button>
        </Group>
        <Text c="dimmed" size="xs" mt={6}>
          {isRefused
            ? "Everyone cannot be an admin. Choose a user or a group."
            : `${roles[role]?.label}: ${roles[role]?.summary}. Roles add up.`}
        </Text>
      </form>
    </Stack>
  );
}
