import { UserError } from "../model/errors.ts";
import type { NumberArray } from "./arrays.ts";
import type { Cached, Extent, Spill } from "./spill.ts";

/** Gives the next of a part's arrays, in the order that they were written. `make` gives an empty one of its length. */
export type NextArray = <A extends NumberArray>(make: (length: number) => A) => A;

/** How a value is taken apart into arrays, and put together again. */
export interface Form<T> {
  arraysOf(value: T): NumberArray[];
  from(next: NextArray, spill?: Spill): T;
  /** The value has left memory, and the spill may have its buffers. */
  recycle?(value: T, spill: Spill): void;
}

export const bytes8 = (length: number): Uint8Array => new Uint8Array(length);
export const words16 = (length: number): Uint16Array => new Uint16Array(length);
export const words32 = (length: number): Uint32Array => new Uint32Array(length);
export const doubles = (length: number): Float64Array => new Float64Array(length);

/** Gives arrays that are there already, such as those that another thread sent. */
export function oneByOne(arrays: readonly NumberArray[]): NextArray {
  let index = 0;
  return <A extends NumberArray>() => arrays[index++] as A;
}

/** Where a part is on disk, and the length of each of its arrays. */
interface Stowed extends Extent {
  spill: Spill;
  lengths: number[];
}

/** A value that can be put on disk, from where it comes back whenever it is asked for. */
export class Part<T> implements Cached {
  private stowed: Stowed | undefined;

  constructor(
    private readonly form: Form<T>,
    /** The value, while it is in memory. */
    public held: T | undefined,
  ) {}

  /** Good until a few other parts have been read back, so it must not be kept across an `await`. */
  get value(): T {
    return this.held ?? this.readBack();
  }

  get isStowed(): boolean {
    return this.stowed !== undefined;
  }

  /** The value, if memory is the only place that has it. */
  get unstowed(): T | undefined {
    return this.stowed ? undefined : this.held;
  }

  get diskBytes(): number {
    return this.stowed?.size ?? 0;
  }

  /** Returns whether it is on disk now. */
  stow(spill: Spill): boolean {
    if (this.stowed || this.held === undefined) return true;
    const arrays = this.form.arraysOf(this.held);
    const extent = spill.write(arrays);
    if (!extent) return false;
    this.stowed = { position: extent.position, size: extent.size, spill, lengths: arrays.map(({ length }) => length) };
    this.forget();
    return true;
  }

  /** The value, to be changed. It stays in memory until it is stowed again. */
  reclaim(): T {
    const { value } = this;
    this.held = undefined;
    this.discard();
    this.held = value;
    return value;
  }

  /** Gives back its room on disk. A value that was only there is lost. */
  discard(): void {
    const { stowed } = this;
    stowed?.spill.dismiss(this);
    stowed?.spill.free(stowed);
    this.stowed = undefined;
  }

  forget(): void {
    if (this.held !== undefined) this.form.recycle?.(this.held, this.stowed!.spill);
    this.held = undefined;
  }

  copyOfArrays(): NumberArray[] {
    return this.form.arraysOf(this.value).map((array) => array.slice());
  }

  /** Reads a piece from the disk, and leaves the rest there. `at` counts bytes from the start of the first array. */
  peek<A extends NumberArray>(into: A, at: number): A {
    const { spill, position } = this.place();
    spill.read(into, position + at);
    return into;
  }

  private place(): Stowed {
    if (this.stowed) return this.stowed;
    throw new UserError("Some of these rows were dropped meanwhile, to make room for newer ones. Try again");
  }

  private readBack(): T {
    const { spill, lengths, size } = this.place();
    spill.admit(this, size);
    let [index, at] = [0, 0];
    this.held = this.form.from((make) => {
      const array = this.peek(make(lengths[index++]!), at);
      at += array.byteLength;
      return array;
    }, spill);
    return this.held;
  }
}
