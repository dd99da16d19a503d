/** A small seeded generator (a Weyl sequence through an integer hash), so that a second always gives the same lines. */
export class Dice {
  #state: number;

  constructor(seed: number) {
    // Hashed once, or neighbouring seeds would walk the same sequence.
    this.#state = seed | 0;
    this.#state = this.#next();
  }

  #next(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return (mixed ^ (mixed >>> 16)) >>> 0;
  }

  fraction(): number {
    return this.#next() / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** Both ends included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)]!;
  }

  /** Most are near `typicalMs`, with the long tail that real latencies have. */
  durationMs(typicalMs: number): number {
    return Math.round(typicalMs * (0.55 + 0.35 * this.fraction() + 0.1 / (1.012 - this.fraction()) ** 0.95));
  }

  hex(digits: number): string {
    let text = "";
    while (text.length < digits) text += this.#next().toString(16).padStart(8, "0");
    return text.slice(0, digits);
  }
}
