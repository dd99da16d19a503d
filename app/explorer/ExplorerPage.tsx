import type { ReactElement } from "react";
import { useParams } from "react-router";
import { useSource } from "../catalog/hooks.ts";
import { InputGate } from "../catalog/InputGate.tsx";
import { explorerRoute } from "../shell/hosting.ts";
import { ExplorerRoot } from "./ExplorerRoot.tsx";
import { OpeningPage } from "./OpeningPage.tsx";

export function ExplorerPage(): ReactElement {
  const { slug = "" } = useParams();
  const { data: record, error, refetch } = useSource(slug);
  if (!record) return <OpeningPage what="source" error={error} onRetry={refetch} />;
  return (
    <InputGate record={record}>
      {(input) => <ExplorerRoot record={record} input={input} route={explorerRoute(slug)} />}
    </InputGate>
  );
}
