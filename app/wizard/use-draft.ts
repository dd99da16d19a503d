import { useState } from "react";
import { changedKeys } from "../../src-worker/model/source/boundary.ts";
import type { OperatorConfig } from "../../src-worker/model/source/processing.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { type KeptDraft, keepDraft, keptDraft } from "./kept-draft.ts";

interface DraftState extends KeptDraft {
  /** It was left unsaved earlier in this tab. */
  restored: boolean;
  /** Grows when the whole draft is replaced, so that fields which hold text of their own can start afresh. */
  generation: number;
}

interface DraftControl extends DraftState {
  isChanged: boolean;
  change(next: Source): void;
  /** Takes the operators that were typed, or the text itself where it could not be read. */
  typeOperators(typed: OperatorConfig[] | string): void;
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
  const put = (changes: Partial<KeptDraft>, generation = state.generation): void => {
    const next = { ...state, ...changes, generation };
    keepDraft(subject, { draft: next.draft, revision: next.revision, unreadOperators: next.unreadOperators });
    setState(next);
  };
  return {
    ...state,
    isChanged: state.unreadOperators !== undefined || changedKeys(start.draft, state.draft).length > 0,
    change: (draft) => put({ draft }),
    replace: (draft) => put({ draft, unreadOperators: undefined }, state.generation + 1),
    typeOperators: (typed) =>
      put(
        typeof typed === "string"
          ? { unreadOperators: typed }
          : { draft: { ...state.draft, operators: typed }, unreadOperators: undefined },
      ),
    discard(): void {
      keepDraft(subject, null);
      setState({ ...start, restored: false, generation: state.generation + 1 });
    },
  };
}
