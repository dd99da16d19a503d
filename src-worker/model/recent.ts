/** JSON has no big integers, and writes every number that is not finite as null. */
function exactly(_key: string, value: unknown): unknown {
  const isLost = typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value));
  return isLost ? { [typeof value]: String(value) } : value;
}

/** Equal for equal plain data. */
export function keyOf(inputs: unknown): string {
  return JSON.stringify(inputs, exactly);
}

/** Whether two lists hold the very same things. */
export function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

/** Keeps the few values that were used last, each under all the plain data that it was made from. */
export class Recent<T> {
  private readonly values = new Map<string, T>();

  constructor(private readonly limit: number) {}

  get(inputs: unknown, create: () => T): T {
    const key = keyOf(inputs);
    const value = this.values.has(key) ? this.values.get(key)! : create();
    this.values.delete(key);
    this.values.set(key, value);
    if (this.values.size > this.limit) this.values.delete(this.values.keys().next().value!);
    return value;
  }
}

/** Keeps one value for as long as its inputs are the very same things. */
export class Latest<T> {
  private held: { inputs: readonly unknown[]; value: T } | undefined;

  get(inputs: readonly unknown[], create: () => T): T {
    if (!this.held || !sameItems(this.held.inputs, inputs)) this.held = { inputs, value: create() };
    return this.held.value;
  }
}
