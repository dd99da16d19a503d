import { Badge } from "@mantine/core";
import type { ReactElement } from "react";
import type { TokenRecord } from "../../server/contract/roles.ts";
import { request } from "../catalog/request.ts";
import { Moment } from "./parts/cells.tsx";
import { type Column, DataTable } from "./parts/DataTable.tsx";
import { RemoveButton } from "./parts/DialogButton.tsx";
import { useAccountsQuery } from "./parts/queries.ts";

const USER: Column<TokenRecord> = { title: "User", cell: ({ username }) => username };

function rightsOf({ readOnly, sources }: TokenRecord): string {
  if (sources?.length === 0) return "None: its sources were deleted";
  return `${readOnly ? "Read-only" : "All"}${sources ? `, on ${sources.join(", ")}` : ""}`;
}

const COLUMNS: Column<TokenRecord>[] = [
  { title: "Name", cell: ({ name }) => name },
  { title: "Rights", cell: rightsOf },
  { title: "Last used", width: 180, cell: ({ lastUsedAt }) => <Moment at={lastUsedAt} /> },
  {
    title: "Expires",
    width: 180,
    cell: ({ expiresAt }) =>
      Date.parse(expiresAt) < Date.now() ? <Badge color="red">Expired</Badge> : <Moment at={expiresAt} />,
  },
];

export function TokenTable({ whose }: { whose: "mine" | "everyone's" }): ReactElement {
  const tokens = useAccountsQuery<TokenRecord[]>(whose === "mine" ? "account/tokens" : "tokens");
  return (
    <DataTable
      label="API tokens"
      query={tokens}
      items={tokens.data}
      columns={whose === "mine" ? COLUMNS : [USER, ...COLUMNS]}
      actions={({ id, name }) => (
        <RemoveButton
          verb="Revoke"
          name={name}
          consequence="Whatever uses this token stops working at once."
          onRemove={() => request("DELETE", `tokens/${id}`)}
        />
      )}
      empty={
        whose === "mine"
          ? "You have no API tokens."
          : "Nobody has an API token. Users create theirs on the Account page."
      }
    />
  );
}
