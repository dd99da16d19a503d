import { useState } from "react";
import type { Source } from "../../src-worker/model/source/source.ts";
import { type KeptDraft, keepDraft, keptDraft } from "./kept-draft.ts";

interface DraftState extends KeptDraft {
  /** It was left unsaved earlier in this tab. */
  restored: boolean;
  /** Grows when the whole draft is replaced, so that fields which hold text of their own can start afresh. */
  generation: number;
}

interface DraftControl extends DraftState {
  change(next: Source): void;
  replace(next: Source): void;
  /** Goes back to what the wizard was opened on. */
  discard(): void;
}

/** `subject` names what is being edited, and `start` is how it stands in the catalog. */
export function useDraft(subject: string, start: KeptDraft): DraftControl {
  const [state, setState] = useState((): DraftState => {
    const kept = keptDraft(subject);
    return { ...(kept ?? start), restored: kept !== null, generation: 0 };
  });
  const put = (draft: Source, generation: number): void => {
    keepDraft(subject, { draft, revision: state.revision });
    setState({ ...state, draft, generation });
  };
  return {
    ...state,
    change: (next) => put(next, state.generation),
    replace: (next) => put(next, state.generation + 1),
    discard(): void {
      keepDraft(subject, null);
      setState({ ...start, restored: false, generation: state.generation + 1 });
    },
  };
}
