import { Button, Group, Progress, Text } from "@mantine/core";
import type { ReactElement, ReactNode } from "react";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { formatCount } from "../numbers.ts";
import { useExplorer } from "../state/context.ts";
import type { Transfer } from "./use-transfer.ts";

/** `children` are the buttons that start a transfer. Its progress takes their place while it runs. */
export function TransferFooter({ transfer, children }: { transfer: Transfer; children: ReactNode }): ReactElement {
  const { progress, error, cancel } = transfer;
  const isPartial = useExplorer(({ status }) => ["loading", "cancelled", "failed"].includes(status.phase));
  return (
    <>
      <ErrorNotice error={error} />
      {isPartial && (
        <Text size="xs" c="var(--mantine-color-yellow-light-color)">
          The range is not fully loaded, so this holds only the rows that have come.
        </Text>
      )}
      <Group gap="xs" justify="flex-end" wrap="nowrap">
        {progress ? (
          <>
            <Progress flex={1} aria-label="Rows written" value={(100 * progress.done) / Math.max(1, progress.total)} />
            <Text size="xs" c="dimmed">
              {formatCount(progress.done)} of {countOf(progress.total, "row")}
            </Text>
            <Button variant="default" onClick={cancel}>
              Cancel
            </Button>
          </>
        ) : (
          children
        )}
      </Group>
    </>
  );
}
