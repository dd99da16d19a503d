import { Alert, Button, Group, Text } from "@mantine/core";
import { IconAlertCircle } from "@tabler/icons-react";
import type { ReactElement, ReactNode } from "react";
import { messageOf } from "../../src-worker/model/errors.ts";

interface Props {
  /** Nothing is drawn while this is null or undefined. */
  error: unknown;
  title?: string;
  onRetry?: () => void;
  /** Further ways out, as buttons. */
  children?: ReactNode;
}

export function ErrorNotice({ error, title, onRetry, children }: Props): ReactElement | null {
  if (error === null || error === undefined) return null;
  return (
    <Alert color="red" p="sm" title={title} icon={<IconAlertCircle size={18} />}>
      <Text size="sm" style={{ whiteSpace: "pre-wrap", overflowWrap: "anywhere" }}>
        {messageOf(error)}
      </Text>
      {(onRetry || children) && (
        <Group gap="xs" mt="xs">
          {onRetry && (
            <Button variant="default" onClick={() => onRetry()}>
              Try again
            </Button>
          )}
          {children}
        </Group>
      )}
    </Alert>
  );
}
