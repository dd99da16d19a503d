import type { ReactElement } from "react";
import type { SourceRecord } from "../../src-worker/model/catalog.ts";
import type { ScopeChoice } from "../../src-worker/model/feed.ts";

interface Props {
  record: SourceRecord;
  value: ScopeChoice;
  onChange(next: ScopeChoice): void;
}

export function ScopePicker(_props: Props): ReactElement | null {
  return null;
}
