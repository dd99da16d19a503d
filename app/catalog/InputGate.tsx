import { type ReactElement, type ReactNode, Suspense, useMemo } from "react";
import type { SourceRecord } from "../../server/contract/records.ts";
import type { Input } from "../../src-worker/engine/api.ts";
import { lazyComponent } from "../shell/lazy-component.ts";
import { inputFor, useHeldInputs } from "./inputs.ts";

const InputPrompt = lazyComponent(() => import("./InputPrompt.tsx"), "InputPrompt");

interface Props {
  record: SourceRecord;
  children(input: Input): ReactNode;
}

/** Draws its children once the source can be read. Until then it is a whole page that asks for what is missing. */
export function InputGate({ record, children }: Props): ReactElement {
  const held = useHeldInputs();
  const input = useMemo(() => inputFor(record, held), [record, held]);
  if (input) return <>{children(input)}</>;
  return (
    <Suspense>
      <InputPrompt record={record} />
    </Suspense>
  );
}
