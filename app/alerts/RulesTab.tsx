import { Anchor, Badge, Text } from "@mantine/core";
import { type ReactElement, type ReactNode, useState } from "react";
import { Link } from "react-router";
import type { AlertRecord } from "../../server/contract/alerts.ts";
import { describeCondition, describeValue, explorerSearchOf, figureText } from "../../src-worker/model/alerts.ts";
import { countOf } from "../../src-worker/model/count-of.ts";
import { Moment, Tags } from "../account/parts/cells.tsx";
import { type Column, DataTable } from "../account/parts/DataTable.tsx";
import { FilterBar, mentions } from "../admin/FilterBar.tsx";
import { explorerRoute } from "../shell/hosting.ts";
import classes from "./Alerts.module.css";
import { useAlerts, useDestinations } from "./queries.ts";
import { RuleActions } from "./RuleActions.tsx";

/** In the order that they are listed. */
const STATES: Record<AlertRecord["state"], [label: string, color: string]> = {
  firing: ["Firing", "red"],
  unreadable: ["Cannot be read", "yellow"],
  starting: ["Starting", "gray"],
  ok: ["OK", "green"],
};

const rankOf = ({ state }: AlertRecord): number => Object.keys(STATES).indexOf(state);

function Aside({ warns, children }: { warns?: boolean; children: ReactNode }): ReactElement {
  return (
    <Text size="xs" c={warns ? "var(--mantine-color-yellow-light-color)" : "dimmed"} className={classes.wraps}>
      {children}
    </Text>
  );
}

function State({ state, since }: AlertRecord): ReactElement {
  return (
    <>
      <Badge color={STATES[state][1]} miw="max-content" className={classes.state}>
        {STATES[state][0]}
      </Badge>
      {since && state !== "starting" && (
        <Aside>
          <Moment at={since} />
        </Aside>
      )}
    </>
  );
}

function Rule(alert: AlertRecord): ReactElement {
  const { name, source, query, owner, windowSeconds } = alert;
  const search = explorerSearchOf(alert, { from: `now-${Math.max(900, 2 * windowSeconds)}s`, to: "now" });
  const scope = Object.values(alert.scope).flat();
  return (
    <>
      <Anchor component={Link} to={`${explorerRoute(source)}?${search}`} size="sm" fw={500} className={classes.wraps}>
        {name}
      </Anchor>
      {query.trim() !== name && (
        <Text size="xs" lineClamp={2} component="code" ff="monospace" className={classes.wraps}>
          {query}
        </Text>
      )}
      <Aside>{[describeCondition(alert), [source, ...scope].join(", "), owner].filter(Boolean).join(" · ")}</Aside>
    </>
  );
}

function Finding(alert: AlertRecord): ReactElement {
  const { latest, problem, remarks, state, isFiring } = alert;
  return (
    <>
      {latest && <Text size="sm">{describeValue(alert, latest.value)}</Text>}
      {latest?.groups.map(({ label, value }) => (
        <Text
          key={label}
          size="xs"
          lineClamp={1}
          title={label}
          component="code"
          ff="monospace"
          className={classes.wraps}
        >
          {value === null ? label : `${label}: ${figureText(value)}`}
        </Text>
      ))}
      {problem !== null && <Aside warns>{problem}</Aside>}
      {isFiring && latest?.holds === false && <Aside>It resolves if this lasts</Aside>}
      {isFiring && state !== "firing" && <Aside>It had fired, and has not resolved</Aside>}
      {!latest && problem === null && <Aside>Reading the source…</Aside>}
      {remarks.map((remark) => (
        <Aside key={remark} warns>
          {remark}
        </Aside>
      ))}
    </>
  );
}

function Notices({ alert, names }: { alert: AlertRecord; names: string[] }): ReactElement {
  const { mutedUntil, undelivered, deliveryError } = alert;
  return (
    <>
      <Tags names={names} />
      {mutedUntil && (
        <Aside>
          Muted until <Moment at={mutedUntil} />
        </Aside>
      )}
      {deliveryError !== null && (
        <Aside warns>
          {countOf(undelivered, "notice")} not sent yet. {deliveryError}
        </Aside>
      )}
    </>
  );
}

export function RulesTab(): ReactElement {
  const alerts = useAlerts();
  const destinations = useDestinations().data ?? [];
  const [filter, setFilter] = useState("");
  const namesOf = (alert: AlertRecord): string[] =>
    destinations.filter(({ id }) => alert.destinations.includes(id)).map(({ name }) => name);
  const columns: Column<AlertRecord>[] = [
    { title: "State", width: 150, cell: State },
    { title: "Rule", cell: Rule },
    { title: "Last window", width: 260, cell: Finding },
    { title: "Notifies", width: 190, cell: (alert) => <Notices alert={alert} names={namesOf(alert)} /> },
  ];
  const wordsOf = (alert: AlertRecord): string[] => [
    alert.name,
    alert.query,
    alert.source,
    alert.owner ?? "",
    STATES[alert.state][0],
  ];
  return (
    <>
      {alerts.data && alerts.data.length > 0 && <FilterBar label="Filter rules" value={filter} onChange={setFilter} />}
      <DataTable
        label="Rules"
        query={alerts}
        items={alerts.data?.filter((alert) => mentions(wordsOf(alert), filter)).sort((a, b) => rankOf(a) - rankOf(b))}
        columns={columns}
        actions={(alert) => <RuleActions alert={alert} />}
        empty={
          alerts.data?.length
            ? "No rule matches."
            : "There are no rules yet. Open a source, write a query and press Alert me."
        }
      />
    </>
  );
}
