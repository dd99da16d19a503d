import { Refusal } from "../refusal.ts";

const WINDOW_MS = 5 * 60_000;

/** Failures allowed in the window. One address cannot lock a user out for everyone: that takes ten. */
const LIMITS = { userAtAddress: 5, address: 30, user: 50, redirects: 300 };

export class LockedOut extends Refusal {
  /** `begins` is true for the first refusal of a lock-out, so that a flood of attempts is not a flood of entries. */
  constructor(
    minutes: number,
    readonly begins: boolean,
  ) {
    super(429, `Too many attempts. Try again in ${minutes === 1 ? "a minute" : `${minutes} minutes`}.`);
  }
}

/** Limits sign-in attempts. The counts are held in memory, so a restart clears them. */
export class Attempts {
  readonly #times = new Map<string, number[]>();
  /** The keys that have been refused since their last counted attempt. */
  readonly #locked = new Set<string>();
  #sweptAt = 0;

  /**
   * Counts the attempt before it is checked, so that many at once cannot slip through. Call the result if it succeeds.
   */
  count(address: string, username: string): () => void {
    const user = username.toLowerCase();
    return this.#take([
      [`both ${address} ${user}`, LIMITS.userAtAddress],
      [`address ${address}`, LIMITS.address],
      [`user ${user}`, LIMITS.user],
    ]);
  }

  /** Each redirect to a provider stores its state for a while. */
  countRedirect(address: string): void {
    this.#take([[`redirect ${address}`, LIMITS.redirects]]);
  }

  #take(limits: [key: string, limit: number][]): () => void {
    const now = Date.now();
    const recent = (key: string): number[] => this.#times.get(key)?.filter((time) => time > now - WINDOW_MS) ?? [];
    if (now - this.#sweptAt > WINDOW_MS) {
      this.#sweptAt = now;
      for (const key of this.#times.keys()) {
        if (recent(key).length > 0) continue;
        this.#times.delete(key);
        this.#locked.delete(key);
      }
    }
    const waits = limits.map(([key, limit]) => (recent(key).at(-limit) ?? now - WINDOW_MS) + WINDOW_MS - now);
    const minutes = Math.ceil(Math.max(...waits) / 60_000);
    if (minutes > 0) {
      const full = limits.map(([key]) => key).filter((_, index) => (waits[index] ?? 0) > 0);
      const begins = full.some((key) => !this.#locked.has(key));
      for (const key of full) this.#locked.add(key);
      throw new LockedOut(minutes, begins);
    }
    for (const [key] of limits) {
      this.#times.set(key, [...recent(key), now]);
      this.#locked.delete(key);
    }
    return () => {
      for (const [key] of limits) {
        const times = this.#times.get(key) ?? [];
        if (times.includes(now)) times.splice(times.indexOf(now), 1);
      }
    };
  }
}
