import { Alert, Button, Text } from "@mantine/core";
import { IconAlertCircle, IconCircleCheck, IconPlugConnected } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { Draft } from "../../../server/contract/records.ts";
import { useCatalog } from "../../catalog/hooks.ts";

/** Under opened TLS fields, the answer would be below the fold. */
function reveal(answer: HTMLElement | null): void {
  answer?.scrollIntoView({ block: "nearest" });
}

export function TestButton({ draft, disabled }: { draft: Draft; disabled: boolean }): ReactElement {
  const catalog = useCatalog();
  const test = useMutation({ mutationFn: (tested: Draft) => catalog.testDraft(tested) });
  // An answer about other settings would mislead.
  const current = JSON.stringify(test.variables) === JSON.stringify(draft);
  const result = test.error ? { ok: false, message: test.error.message, hint: undefined } : test.data;
  return (
    <>
      <Button
        variant="default"
        w="fit-content"
        leftSection={<IconPlugConnected size={15} />}
        disabled={disabled}
        loading={current && test.isPending}
        onClick={() => test.mutate(draft)}
      >
        Test
      </Button>
      {current && result && (
        <Alert
          ref={reveal}
          color={result.ok ? "green" : "red"}
          p="sm"
          icon={result.ok ? <IconCircleCheck size={18} /> : <IconAlertCircle size={18} />}
        >
          <Text size="sm" fw={500} style={{ overflowWrap: "anywhere" }}>
            {result.message}
          </Text>
          {result.hint && <Text size="sm">{result.hint}</Text>}
        </Alert>
      )}
    </>
  );
}
