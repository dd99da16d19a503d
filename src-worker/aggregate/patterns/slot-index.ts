import { type Form, type Generaliser, SLOT, type Token, wordsOf } from "./form.ts";
import { NAMING_NOUNS } from "./vocabulary.ts";

const MAX_SLOT_WORDS = 4;
const MAX_STEPS = 400;
const MIN_WORDS = 2;
const PREDICATE = /^(?:not?|never|now|already|still|is|are|was|were|ha[sd]|have|will|can|cannot|\w+(?:ed|ly))$/i;

interface TrieNode {
  /** By a token's gap and text. */
  children: Map<string, TrieNode>;
  form?: Form;
}

/** Whether `tokens[from..to]` could be one value. Several words must look like a name, unless the template goes on. */
function fitsSlot(tokens: readonly Token[], from: number, to: number): boolean {
  const run = tokens.slice(from, to);
  if (run.length === 1) {
    const { kind, text } = run[0]!;
    if (kind !== "grammar") return kind !== "verb" || from > 0;
    // In "queue high is full" it is a name; in "queue not found" it is not.
    return NAMING_NOUNS.has(tokens[from - 1]?.text.toLowerCase() ?? "") && to < tokens.length && !PREDICATE.test(text);
  }
  if (run.some(({ gap }, at) => at > 0 && gap !== " ")) return false;
  const isOpen = ({ kind }: Token): boolean => kind === "plain" || kind === "name";
  if (run.every(({ text }) => /^\p{Lu}/u.test(text))) return isOpen(run.at(-1)!);
  return from > 0 && to < tokens.length && run.every(isOpen);
}

/** The forms that have a slot, arranged to find the one that another form is a case of. */
export class SlotIndex {
  private readonly root: TrieNode = { children: new Map() };

  constructor(forms: Iterable<Form>) {
    for (const form of forms) {
      if (!form.tokens.some(({ text }) => text === SLOT) || wordsOf(form).length < MIN_WORDS) continue;
      let node = this.root;
      for (const key of [...form.tokens.map(({ gap, text }) => gap + text), form.tail]) {
        if (!node.children.has(key)) node.children.set(key, { children: new Map() });
        node = node.children.get(key)!;
      }
      node.form = form;
    }
  }

  get isEmpty(): boolean {
    return this.root.children.size === 0;
  }

  /** Tries slots before words, so the most general form wins. That may be `form` itself. */
  find({ tokens, tail }: Form): Form | undefined {
    let steps = 0;
    const search = (node: TrieNode | undefined, from: number): Form | undefined => {
      if (!node || ++steps > MAX_STEPS) return undefined;
      const token = tokens[from];
      if (!token) return node.children.get(tail)?.form;
      const slot = node.children.get(token.gap + SLOT);
      for (let to = from + 1; slot && to <= Math.min(tokens.length, from + MAX_SLOT_WORDS); to++) {
        const found = fitsSlot(tokens, from, to) ? search(slot, to) : undefined;
        if (found) return found;
      }
      return search(node.children.get(token.gap + token.text), from + 1);
    };
    return search(this.root, 0);
  }
}

/** A slot that is known takes the stragglers: a value seen once, or one of several words. */
export const fillKnownSlots: Generaliser = (forms) => {
  const index = new SlotIndex(forms);
  const result = new Map<Form, Form>();
  for (const form of forms) {
    const general = index.find(form);
    if (general && general !== form) result.set(form, general);
  }
  return result;
};
