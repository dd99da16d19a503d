import type { SourceRecord } from "../../server/contract/records.ts";
import type { Source } from "../../src-worker/model/source/source.ts";

export interface StepProps {
  /** It has a source's shape, but its values need not be valid yet. */
  draft: Source;
  onChange(next: Source): void;
  /** The saved source that is being edited. */
  saved?: SourceRecord;
}
