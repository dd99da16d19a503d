/** Resolves after `ms`, and rejects as soon as the signal aborts. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return signal ? new Doorbell().wait(signal, ms) : new Promise((resolve) => setTimeout(resolve, ms));
}

/** Wakes one waiter. A ring that nobody waits for is kept, so a check followed by a wait misses nothing. */
export class Doorbell {
  private rung = false;
  private wake: (() => void) | undefined;

  ring(): void {
    this.rung = true;
    this.wake?.();
  }

  async wait(signal: AbortSignal, timeoutMs?: number): Promise<void> {
    if (!this.rung && !signal.aborted) {
      const woken = new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      const wake = (): void => this.wake?.();
      const timer = timeoutMs === undefined ? undefined : setTimeout(wake, timeoutMs);
      signal.addEventListener("abort", wake);
      await woken;
      signal.removeEventListener("abort", wake);
      clearTimeout(timer);
    }
    this.rung = false;
    signal.throwIfAborted();
  }
}

/** Pauses that double, with jitter so that readers who failed together do not return together. */
export class Backoff {
  failures = 0;

  constructor(
    private readonly firstMs = 200,
    private readonly longestMs = 10_000,
  ) {}

  nextMs(): number {
    return Math.min(this.longestMs, this.firstMs * 2 ** this.failures++) * (0.75 + Math.random() / 4);
  }

  reset(): void {
    this.failures = 0;
  }
}
