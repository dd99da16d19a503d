import { useState } from "react";

/** Text being edited, which gives way when the value it was typed over changes by another hand, such as Back. */
export function useDraft(value: string): [string, (text: string) => void] {
  const [draft, setDraft] = useState({ over: value, text: value });
  if (draft.over !== value) setDraft({ over: value, text: value });
  return [draft.over === value ? draft.text : value, (text) => setDraft({ over: value, text })];
}
