import { Tabs } from "@mantine/core";
import type { ReactElement } from "react";
import { useNavigate, useParams } from "react-router";
import { CatalogNav } from "../home/CatalogNav.tsx";
import { Page } from "../shell/Page.tsx";
import { DestinationsTab } from "./DestinationsTab.tsx";
import { RulesTab } from "./RulesTab.tsx";

export function AlertsPage(): ReactElement {
  const navigate = useNavigate();
  const tab = useParams()["*"] === "destinations" ? "destinations" : "rules";
  return (
    <Page
      title="Alerts"
      description="Queries that the gateway watches, with no tab open."
      header={<CatalogNav current="Alerts" />}
      width={1200}
    >
      <Tabs
        value={tab}
        onChange={(next) => navigate(next === "rules" ? "/alerts" : `/alerts/${next}`)}
        keepMounted={false}
      >
        <Tabs.List mb="md">
          <Tabs.Tab value="rules">Rules</Tabs.Tab>
          <Tabs.Tab value="destinations">Destinations</Tabs.Tab>
        </Tabs.List>
        <Tabs.Panel value="rules">
          <RulesTab />
        </Tabs.Panel>
        <Tabs.Panel value="destinations">
          <DestinationsTab />
        </Tabs.Panel>
      </Tabs>
    </Page>
  );
}
