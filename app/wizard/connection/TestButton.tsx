import { Alert, Button, Text } from "@mantine/core";
import { IconAlertCircle, IconCircleCheck, IconPlugConnected } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { Draft } from "../../../server/contract/records.ts";
import type { TestResult } from "../../../src-worker/model/browse.ts";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";
import { useCatalog } from "../../catalog/hooks.ts";

/** Under opened TLS fields, the answer would be below the fold. */
function reveal(answer: HTMLElement | null): void {
  answer?.scrollIntoView({ block: "nearest" });
}

interface Props {
  draft: Draft;
  disabled: boolean;
  /** Adds what the test has offered to the draft's own connection. */
  onAccept?(settings: ConnectionSettings): void;
}

export function TestButton({ draft, disabled, onAccept }: Props): ReactElement {
  const catalog = useCatalog();
  const test = useMutation({ mutationFn: (tested: Draft) => catalog.testDraft(tested) });
  // An answer about other settings would mislead.
  const current = JSON.stringify(test.variables) === JSON.stringify(draft);
  const result: TestResult | undefined = test.error ? { ok: false, message: test.error.message } : test.data;
  const offer = onAccept && result?.offer;
  const accept = (settings: ConnectionSettings): void => {
    const { source } = draft;
    onAccept?.(settings);
    if (typeof source.connection === "object")
      test.mutate({ ...draft, source: { ...source, connection: { ...source.connection, ...settings } } });
  };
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
          color={result.ok ? "green" : offer ? "yellow" : "red"}
          p="sm"
          icon={result.ok ? <IconCircleCheck size={18} /> : <IconAlertCircle size={18} />}
        >
          <Text size="sm" fw={500} ff={offer ? "monospace" : undefined} style={{ overflowWrap: "anywhere" }}>
            {result.message}
          </Text>
          {result.hint && (
            <Text size="sm" style={{ whiteSpace: "pre-line", overflowWrap: "anywhere" }}>
              {result.hint}
            </Text>
          )}
          {offer && (
            <Button variant="default" size="xs" mt="xs" onClick={() => accept(offer.settings)}>
              {offer.label}
            </Button>
          )}
        </Alert>
      )}
    </>
  );
}
