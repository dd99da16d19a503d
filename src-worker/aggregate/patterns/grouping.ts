import { generaliseColumns } from "./columns.ts";
import { type Form, type Generaliser, groupBy, skeletonOf, textOf } from "./form.ts";
import { extendSlots, generaliseNames, generaliseReasons } from "./phrases.ts";
import { fillKnownSlots } from "./slot-index.ts";
import { templateOf } from "./template.ts";

/** Each variable that is found lets more forms line up, so the steps repeat. */
const STEPS: readonly Generaliser[] = [
  generaliseColumns,
  extendSlots,
  generaliseNames,
  fillKnownSlots,
  generaliseReasons,
];
const MAX_ROUNDS = 4;

/** The most general form of each. Every step sees a set, with no order and no counts, so neither changes the result. */
export function generalise(forms: readonly Form[]): Form[] {
  const byText = new Map<string, Form>();
  const unique = (form: Form): Form => {
    const text = textOf(form);
    if (!byText.has(text)) byText.set(text, form);
    return byText.get(text)!;
  };
  let current = forms.map(unique);
  for (let round = 0, changed = true; changed && round < MAX_ROUNDS; round++) {
    changed = false;
    for (const step of STEPS) {
      const changes = step([...new Set(current)]);
      for (const [form, general] of changes) changes.set(form, unique(general));
      current = current.map((form) => changes.get(form) ?? form);
      changed ||= changes.size > 0;
    }
  }
  return current;
}

/** The template of each of the general forms. */
export function templatesOf(forms: readonly Form[]): string[] {
  const templates = new Map<Form, string>();
  for (const members of groupBy(new Set(forms), skeletonOf).values()) {
    const template = templateOf(members);
    for (const form of members) templates.set(form, template);
  }
  return forms.map((form) => templates.get(form)!);
}
