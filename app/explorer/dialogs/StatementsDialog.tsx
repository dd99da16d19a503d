import { Code, Group, Stack, Text } from "@mantine/core";
import { IconCopy } from "@tabler/icons-react";
import { useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { countOf } from "../../../src-worker/model/count-of.ts";
import type { Statement } from "../../../src-worker/model/dataset.ts";
import { engine } from "../../engine/client.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { copyText } from "../clipboard.ts";
import { IconButton } from "../IconButton.tsx";
import { formatCount } from "../numbers.ts";
import { useExplorer } from "../state/context.ts";
import { Dialog } from "./Dialog.tsx";

function StatementBlock({
  statement: { purpose, sql, parameters, rowsRead, elapsedMs },
}: {
  statement: Statement;
}): ReactElement {
  const text = [
    sql,
    ...Object.entries(parameters).map(([name, value]) => `-- ${name} = ${JSON.stringify(value)}`),
  ].join("\n");
  return (
    <section aria-label={purpose}>
      <Group gap="xs" mb={2}>
        <Text size="sm" fw={600}>
          {purpose}
        </Text>
        <Text size="xs" c="dimmed" flex={1}>
          {rowsRead === null ? "" : `${countOf(rowsRead, "row")} read in `}
          {formatCount(Math.round(elapsedMs))} ms
        </Text>
        <IconButton icon={IconCopy} label={`Copy the SQL for ${purpose}`} onClick={() => copyText(text, "SQL")} />
      </Group>
      <Code block style={{ whiteSpace: "pre-wrap", overflowWrap: "anywhere" }}>
        {text}
      </Code>
    </section>
  );
}

export function StatementsDialog({ onClose }: { onClose(): void }): ReactElement {
  const { data, error } = useQuery({
    queryKey: ["statements"],
    queryFn: ({ signal }) => engine.statements(signal),
    gcTime: 0,
  });
  const store = useExplorer(({ status }) => status.store?.name);
  return (
    <Dialog
      title={`${store ? `What was sent to ${store}` : "The SQL that ran"}, newest first`}
      size={900}
      onClose={onClose}
    >
      <Stack gap="sm">
        <ErrorNotice error={error} />
        {data?.length === 0 && <Text c="dimmed">No statement has run yet.</Text>}
        {data?.toReversed().map((statement, index) => (
          <StatementBlock key={index} statement={statement} />
        ))}
      </Stack>
    </Dialog>
  );
}
