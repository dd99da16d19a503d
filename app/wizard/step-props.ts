import type { SourceRecord } from "../../server/contract/records.ts";
import type { SourceKind } from "../../src-worker/model/kinds/kinds.ts";
import type { SourceOf } from "../../src-worker/model/source/source.ts";

export interface StepProps<Kind extends SourceKind = SourceKind> {
  /** It has a source's shape, but its values need not be valid yet. */
  draft: SourceOf<Kind>;
  onChange(next: SourceOf<Kind>): void;
  /** The saved source that is being edited. */
  saved?: SourceRecord;
}
