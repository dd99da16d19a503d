import { ActionIcon, Anchor, Badge, Menu, Modal, Text, Textarea, Tooltip } from "@mantine/core";
import { IconBell, IconBellOff, IconHistory, IconPencil } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import type { AlertEvent, AlertRecord } from "../../server/contract/alerts.ts";
import { Moment } from "../account/parts/cells.tsx";
import { type Column, DataTable } from "../account/parts/DataTable.tsx";
import { DialogButton, RemoveButton } from "../account/parts/DialogButton.tsx";
import { FormDialog } from "../account/parts/FormDialog.tsx";
import { queryClient } from "../catalog/query-client.ts";
import { request } from "../catalog/request.ts";
import { notifyFailure } from "../shell/notify.ts";
import classes from "./Alerts.module.css";
import { useHistory } from "./queries.ts";
import { ConditionFields, NoticeFields } from "./RuleFields.tsx";
import { checkDraft, draftOf, type RuleDraft } from "./rule-draft.ts";
import { TestButton } from "./TestButton.tsx";

const MUTE_MINUTES = { "1 hour": 60, "8 hours": 480, "1 day": 1440, "1 week": 10_080, "1 year": 525_600 };

const EVENT_LOOKS: Record<AlertEvent["type"], [label: string, color: string]> = {
  firing: ["Fired", "red"],
  resolved: ["Resolved", "green"],
  unreadable: ["Cannot be read", "yellow"],
  readable: ["Read again", "green"],
  delivered: ["Sent", "gray"],
  undelivered: ["Not sent", "yellow"],
  changed: ["Changed", "gray"],
};

const EVENT_COLUMNS: Column<AlertEvent>[] = [
  { title: "Time", width: 190, cell: ({ at }) => <Moment at={at} seconds /> },
  {
    title: "Event",
    width: 140,
    cell: ({ type }) => <Badge color={EVENT_LOOKS[type][1]}>{EVENT_LOOKS[type][0]}</Badge>,
  },
  {
    title: "Details",
    cell: ({ text, link }) => (
      <span className={classes.wraps}>
        {link ? (
          <Anchor inherit href={link}>
            {text}
          </Anchor>
        ) : (
          text
        )}
      </span>
    ),
  },
];

interface DialogProps {
  alert: AlertRecord;
  onClose(): void;
}

function HistoryDialog({ alert, onClose }: DialogProps): ReactElement {
  const history = useHistory(alert.id);
  return (
    <Modal opened size={820} title={`History of ${alert.name}`} onClose={onClose}>
      <DataTable
        label="History"
        query={history}
        items={history.data}
        columns={EVENT_COLUMNS}
        empty="Nothing has happened yet."
      />
    </Modal>
  );
}

function EditDialog({ alert, onClose }: DialogProps): ReactElement {
  const [{ revision }] = useState(alert);
  const [draft, setDraft] = useState(() => draftOf(alert));
  const fields = { draft, onChange: (patch: Partial<RuleDraft>): void => setDraft({ ...draft, ...patch }) };
  async function save(): Promise<void> {
    const { rule } = checkDraft(draft);
    if (!rule) throw new Error("Mend the marked fields first.");
    const name = draft.name.trim() || alert.name;
    await request("PUT", `alerts/${alert.id}`, { ...rule, name, destinations: draft.destinations, revision });
  }
  return (
    <FormDialog title={`Edit ${alert.name}`} verb="Save" size={700} onSubmit={save} onClose={onClose}>
      <Textarea
        label="Query"
        size="xs"
        autosize
        classNames={{ input: "mono" }}
        spellCheck={false}
        placeholder="Every row"
        value={draft.query}
        onChange={(event) => fields.onChange({ query: event.currentTarget.value })}
      />
      <ConditionFields {...fields} />
      <NoticeFields {...fields} placeholder={alert.name} />
      <Text size="xs" c="dimmed">
        Once saved, the rule runs with your rights. Another query or condition starts it afresh.
      </Text>
    </FormDialog>
  );
}

function MuteButton({ alert: { id, name, mutedUntil } }: { alert: AlertRecord }): ReactElement {
  const mute = (minutes: number): Promise<void> =>
    request("PUT", `alerts/${id}/mute`, { minutes }).then(
      () => queryClient.invalidateQueries({ queryKey: ["alerts"] }),
      (error: unknown) => notifyFailure("The rule was not changed", error),
    );
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <Tooltip label="Mute">
          <ActionIcon aria-label={`Mute ${name}`}>
            {mutedUntil ? <IconBellOff size={16} /> : <IconBell size={16} />}
          </ActionIcon>
        </Tooltip>
      </Menu.Target>
      <Menu.Dropdown>
        {mutedUntil && <Menu.Item onClick={() => mute(0)}>Unmute</Menu.Item>}
        {Object.entries(MUTE_MINUTES).map(([label, minutes]) => (
          <Menu.Item key={label} onClick={() => mute(minutes)}>
            Mute for {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

export function RuleActions({ alert }: { alert: AlertRecord }): ReactElement {
  const { id, name, editable, isFiring } = alert;
  return (
    <>
      <DialogButton
        label={`History of ${name}`}
        icon={<IconHistory size={16} />}
        dialog={(close) => <HistoryDialog alert={alert} onClose={close} />}
      />
      {editable && (
        <>
          <MuteButton alert={alert} />
          <TestButton path={`alerts/${id}`} name={name} />
          <DialogButton
            label={`Edit ${name}`}
            icon={<IconPencil size={16} />}
            dialog={(close) => <EditDialog alert={alert} onClose={close} />}
          />
          <RemoveButton
            verb="Delete"
            name={name}
            consequence={`Its history goes with it.${isFiring ? " Whoever was told that it fires is told that it has resolved." : ""}`}
            onRemove={() => request("DELETE", `alerts/${id}`)}
          />
        </>
      )}
    </>
  );
}
