import type { LayoutSettings } from "../../model/layout.ts";
import { parserFor } from "../../read/parsed/line-parser.ts";
import { type Form, formOf, textOf, VALUE } from "./form.ts";
import { generalise, templatesOf } from "./grouping.ts";
import { ShapeReader } from "./shape.ts";
import { SlotIndex } from "./slot-index.ts";

/** Whenever this many more forms are held, the slots found so far are indexed, and shapes that fit one are not kept. */
const FORMS_PER_INDEX = 10_000;
const MAX_FORMS = 30_000;
const MAX_REMEMBERED_SHAPES = 200_000;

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
  /** Once no more forms can be held, this one, a lone wildcard, takes every new shape that fits no slot. */
  private overflowId: number | undefined;
  private cached: string[] = [];

  /** The id of an entry's shape, counted from 0. It never changes, so it can be kept with the row. */
  shapeOf(bytes: Uint8Array, start: number, end: number, ownLayouts?: readonly LayoutSettings[]): number {
    const hash = this.reader.read(parserFor(ownLayouts).reader.scanner, bytes, start, end);
    let id = this.idByHash.get(hash) ?? (this.known?.isEmpty ? this.overflowId : undefined);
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
    if (this.overflowId !== undefined) return this.overflowId;
    const id = this.forms.push(form) - 1;
    this.idByText.set(textOf(form), id);
    if (this.forms.length % FORMS_PER_INDEX === 0) this.indexSlots();
    if (this.forms.length === MAX_FORMS) this.overflowId = this.forms.push(formOf(VALUE)) - 1;
    return id;
  }

  private indexSlots(): void {
    const general = generalise(this.forms);
    this.known = new SlotIndex(new Set(general));
    // A shape that fits a general form shares the id of one that led to it.
    for (const [id, form] of general.entries()) this.idByText.set(textOf(form), this.idByText.get(textOf(form)) ?? id);
  }
}
