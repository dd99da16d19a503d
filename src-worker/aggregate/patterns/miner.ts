import { type Form, formOf, textOf, VALUE } from "./form.ts";
import { generalise, templatesOf } from "./grouping.ts";
import { ShapeReader } from "./shape.ts";
import { SlotIndex } from "./slot-index.ts";

/** Whenever this many more forms are held, the slots found so far are indexed, and shapes that fit one are not kept. */
const FORMS_PER_INDEX = 10_000;
const MAX_FORMS = 30_000;
const MAX_REMEMBERED_SHAPES = 500_000;

/**
 * Groups entries by template in two steps. Each entry is reduced to its shape, on bytes. Only the distinct shapes are
 * then compared, so a million lines cost little more than reading them.
 */
export class PatternMiner {
  private readonly reader = new ShapeReader();
  private readonly idByHash = new Map<number, number>();
  private readonly idByText = new Map<string, number>();
  private readonly forms: Form[] = [];
  private known: SlotIndex | undefined;
  private cached: string[] = [];

  /** The id of an entry's shape, counted from 0. It never changes, so it can be kept with the row. */
  shapeOf(bytes: Uint8Array, start: number, end: number): number {
    const hash = this.reader.read(bytes, start, end);
    let id = this.idByHash.get(hash);
    if (id === undefined) {
      id = this.idOf(formOf(this.reader.text));
      if (this.idByHash.size < MAX_REMEMBERED_SHAPES) this.idByHash.set(hash, id);
    }
    return id;
  }

  /** The template of each shape seen so far, by id. Shapes of one group share the text, which new shapes may change. */
  templates(): readonly string[] {
    if (this.cached.length < this.forms.length) this.cached = templatesOf(generalise(this.forms));
    return this.cached;
  }

  private idOf(exact: Form): number {
    const form = this.known?.find(exact) ?? exact;
    return this.idByText.get(textOf(form)) ?? this.add(form);
  }

  private add(form: Form): number {
    const kept = this.forms.length < MAX_FORMS ? form : formOf(VALUE);
    const text = textOf(kept);
    if (!this.idByText.has(text)) {
      this.idByText.set(text, this.forms.push(kept) - 1);
      if (this.forms.length % FORMS_PER_INDEX === 0) this.known = new SlotIndex(new Set(generalise(this.forms)));
    }
    return this.idByText.get(text)!;
  }
}
