import { Anchor, Button, Group, Stack, Text } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { useMutation } from "@tanstack/react-query";
import { type FormEvent, type ReactElement, useState } from "react";
import { describeCondition, WAIT_SECONDS } from "../../src-worker/model/alerts.ts";
import { request } from "../catalog/request.ts";
import { Dialog } from "../explorer/dialogs/Dialog.tsx";
import { useExplorerStore } from "../explorer/state/context.ts";
import type { Explorer } from "../explorer/state/store.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { linkTo } from "../shell/hosting.ts";
import classes from "./Alerts.module.css";
import { Preview } from "./Preview.tsx";
import { ConditionFields, NoticeFields } from "./RuleFields.tsx";
import { checkDraft, draftOf, type RuleDraft } from "./rule-draft.ts";

const FIRST_WINDOW_SECONDS = 300;
const MAX_NAME_LENGTH = 80;

/** Why the gateway could not judge what the explorer shows. */
function obstacleOf({ input, state }: Explorer): string | undefined {
  if (input.type === "files")
    return "These files are only in your browser. Add a source that reads them, and the gateway can watch it.";
  if (state.rawSql) return "An alert cannot use raw SQL. Take that condition out first.";
  if (state.clocks) return "An alert takes the files' clocks from the source. Save them there, or take them out here.";
  return undefined;
}

function firstDraft({ state: { query, scope, timeZone } }: Explorer): RuleDraft {
  const spans = { windowSeconds: FIRST_WINDOW_SECONDS, waitSeconds: WAIT_SECONDS.usual };
  const condition = { type: "threshold", comparison: ">", threshold: 0 } as const;
  return draftOf({ name: "", query, scope, timeZone, condition, ...spans, destinations: [] });
}

export function NewAlertDialog({ onClose }: { onClose(): void }): ReactElement {
  const explorer = useExplorerStore().getState();
  const { slug, source } = explorer.record;
  const [draft, setDraft] = useState(() => firstDraft(explorer));
  const { rule } = checkDraft(draft);
  const obstacle = obstacleOf(explorer);
  const usualName = (draft.query.trim() || (rule ? describeCondition(rule) : "")).slice(0, MAX_NAME_LENGTH);
  const scope = Object.entries(draft.scope).flatMap(([key, values]) =>
    values.length > 0 ? `${key} ${values.join(", ")}` : [],
  );
  const save = useMutation({
    mutationFn: () => {
      const body = { ...rule, name: draft.name.trim() || usualName, destinations: draft.destinations };
      return request("POST", `sources/${encodeURIComponent(slug)}/alerts`, body);
    },
    onSuccess() {
      const link = (
        <Anchor inherit underline="always" href={linkTo("/alerts")}>
          See it under Alerts
        </Anchor>
      );
      notifications.show({ color: "green", title: "The gateway now watches this query", message: link });
      onClose();
    },
  });
  const fields = { draft, onChange: (patch: Partial<RuleDraft>): void => setDraft({ ...draft, ...patch }) };

  function submit(event: FormEvent): void {
    event.preventDefault();
    if (rule && !obstacle && !save.isPending) save.mutate();
  }

  return (
    <Dialog title="Alert me" size={700} onClose={onClose}>
      <Stack component="form" gap="sm" onSubmit={submit}>
        <Text size="sm" c="dimmed" lineClamp={3} className={classes.wraps}>
          {draft.query.trim() ? <code className={`mono ${classes.query}`}>{draft.query}</code> : "Every row"} in{" "}
          {[source.name, ...scope].join(", ")}
        </Text>
        <ConditionFields {...fields} />
        <Preview rule={rule} />
        {obstacle ? <Text size="sm">{obstacle}</Text> : <NoticeFields {...fields} placeholder={usualName} />}
        <ErrorNotice error={save.error} />
        <Group gap="xs" justify="flex-end">
          <Button variant="default" onClick={onClose}>
            Cancel
          </Button>
          <Button type="submit" disabled={!rule || obstacle !== undefined} loading={save.isPending}>
            Create alert
          </Button>
        </Group>
      </Stack>
    </Dialog>
  );
}
