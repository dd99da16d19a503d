import { Tabs } from "@mantine/core";
import type { ReactElement } from "react";
import { Navigate, useNavigate, useParams } from "react-router";
import { NeedsAccounts } from "../account/parts/NeedsAccounts.tsx";
import { TokenTable } from "../account/TokenTable.tsx";
import { useInfo } from "../catalog/hooks.ts";
import { Loading, Page } from "../shell/Page.tsx";
import { AccessTab } from "./AccessTab.tsx";
import { AuditTab } from "./AuditTab.tsx";
import { GroupsTab } from "./GroupsTab.tsx";
import { UsersTab } from "./UsersTab.tsx";

const TITLE = "Administration";

const TABS = [
  { path: "users", label: "Users", content: <UsersTab /> },
  { path: "groups", label: "Groups", content: <GroupsTab /> },
  { path: "access", label: "Access", content: <AccessTab /> },
  { path: "tokens", label: "API tokens", content: <TokenTable whose="everyone's" /> },
  { path: "audit", label: "Audit log", content: <AuditTab /> },
];

export function AdminPage(): ReactElement {
  const info = useInfo();
  const navigate = useNavigate();
  const current = useParams()["*"];
  if (!info) return <Loading />;
  if (info.mode === "single") return <NeedsAccounts title={TITLE} />;
  if (!info.user?.admin) return <Page title={TITLE} description="Only admins can open these pages." />;
  if (!TABS.some(({ path }) => path === current)) return <Navigate replace to="/admin/users" />;
  return (
    <Page title={TITLE} description="Who can sign in, what they may see, and what they did.">
      <Tabs value={current} onChange={(path) => navigate(`/admin/${path}`)} keepMounted={false}>
        <Tabs.List mb="md">
          {TABS.map(({ path, label }) => (
            <Tabs.Tab key={path} value={path} px={{ base: 8, xs: "md" }}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {TABS.map(({ path, content }) => (
          <Tabs.Panel key={path} value={path}>
            {content}
          </Tabs.Panel>
        ))}
      </Tabs>
    </Page>
  );
}
