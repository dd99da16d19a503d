import { type ReactElement, type ReactNode, Suspense, useMemo } from "react";
import { useParams } from "react-router";
import type { SourceRecord } from "../../server/contract/records.ts";
import type { Input } from "../../src-worker/engine/api.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import { useSource } from "../catalog/hooks.ts";
import { inputFor, mergedInput, useHeldInputs } from "../catalog/inputs.ts";
import { useParts } from "../catalog/parts.ts";
import { explorerRoute } from "../shell/hosting.ts";
import { lazyComponent } from "../shell/lazy-component.ts";
import { ExplorerRoot } from "./ExplorerRoot.tsx";
import { OpeningPage } from "./OpeningPage.tsx";

const InputPrompt = lazyComponent(() => import("../catalog/InputPrompt.tsx"), "InputPrompt");

interface Props {
  record: SourceRecord;
  children(input: Input): ReactNode;
}

/** Draws its children once the source can be read. Until then it is a whole page that asks for what is missing. */
function InputGate({ record, children }: Props): ReactElement {
  const held = useHeldInputs();
  const { data: parts, error, refetch } = useParts(record);
  const isMerged = can(record.source, "merges");
  const input = useMemo(
    () => (isMerged ? parts && mergedInput(parts, held) : inputFor(record, held)),
    [record, held, isMerged, parts],
  );
  if (input) return <>{children(input)}</>;
  if (isMerged) return <OpeningPage what="source" error={error} onRetry={refetch} />;
  return (
    <Suspense>
      <InputPrompt record={record} />
    </Suspense>
  );
}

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
