import { Button } from "@mantine/core";
import type { ReactElement } from "react";
import { LanguageError } from "../../../src-worker/model/errors.ts";
import { holdCredentials } from "../../catalog/inputs.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import shared from "../shared.module.css";
import { useExplorer, useExplorerStore } from "../state/context.ts";
import type { Explorer } from "../state/store.ts";

/** Why there is nothing to show, or null. A source that fails after some rows came keeps showing those. */
function failureOf({ failure, status, opening }: Explorer): unknown {
  return failure ?? (!opening && status.phase === "failed" && status.rows === 0 ? status.error : null);
}

export function hasFailed(explorer: Explorer): boolean {
  return failureOf(explorer) !== null;
}

export function Failure(): ReactElement {
  const failure = useExplorer(failureOf);
  const { input, record, update, reload } = useExplorerStore().getState();
  return (
    <div className={shared.message}>
      {failure instanceof LanguageError ? (
        <ErrorNotice error={failure} title="The query in this link has a mistake">
          <Button variant="default" onClick={() => update({ query: "" })}>
            Clear the query
          </Button>
        </ErrorNotice>
      ) : (
        <ErrorNotice error={failure} title="The logs cannot be read" onRetry={reload}>
          {input.type === "direct" && (
            <Button variant="default" onClick={() => holdCredentials(record.connection.url ?? "", null)}>
              Use other credentials
            </Button>
          )}
        </ErrorNotice>
      )}
    </div>
  );
}
