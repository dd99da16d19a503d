import { Alert, Button, Group, Portal } from "@mantine/core";
import { IconAlertCircle } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";

interface Props {
  /** Resolves when the attempt is over. After one that worked, this notice is no longer drawn. */
  onRetry(): Promise<unknown>;
  /** Given for a dialog, which has no place in the page: the notice floats, and can be closed. */
  onClose?(): void;
}

const FLOATING = { pos: "fixed", top: 64, left: 0, right: 0, mx: "auto", maw: 420 } as const;

/** Stands in for a part of the page whose code did not arrive. */
export function LoadFailure({ onRetry, onClose }: Props): ReactElement {
  const [attempts, setAttempts] = useState({ failed: 0, running: false });
  async function retry(): Promise<void> {
    setAttempts({ ...attempts, running: true });
    await onRetry();
    setAttempts({ failed: attempts.failed + 1, running: false });
  }
  const notice = (
    <Alert
      color="red"
      p="xs"
      m="xs"
      flex="none"
      icon={<IconAlertCircle size={18} />}
      {...(onClose && { ...FLOATING, variant: "outline", bg: "var(--mantine-color-body)" })}
      style={onClose && { zIndex: "var(--mantine-z-index-modal)", boxShadow: "var(--mantine-shadow-md)" }}
    >
      <Group gap="xs">
        This part of the page did not load. The server may be down, or upgraded since the page was opened.
        <Button variant="default" loading={attempts.running} onClick={retry}>
          Try again
        </Button>
        {/* An upgrade removes the old code for good, and older browsers never ask twice for a script that failed. */}
        {attempts.failed > 0 && (
          <Button variant="default" onClick={() => location.reload()}>
            Reload the page
          </Button>
        )}
        {onClose && (
          <Button variant="default" onClick={onClose}>
            Close
          </Button>
        )}
      </Group>
    </Alert>
  );
  return onClose ? <Portal>{notice}</Portal> : notice;
}
