/** One answer for any number of askers. Its query is cancelled only when all of them have given up. */
export class SharedAnswer<T> {
  private running: { answer: Promise<T>; controller: AbortController; waiting: number } | undefined;

  constructor(private readonly compute: (signal: AbortSignal) => Promise<T>) {}

  get(signal: AbortSignal): Promise<T> {
    if (signal.aborted) return Promise.reject(signal.reason);
    const controller = new AbortController();
    const running = this.running ?? { answer: this.compute(controller.signal), controller, waiting: 0 };
    this.running = running;
    running.waiting++;
    const forget = (): void => {
      if (this.running === running) this.running = undefined;
    };
    return new Promise<T>((resolve, reject) => {
      const giveUp = (): void => {
        reject(signal.reason);
        if (--running.waiting > 0) return;
        forget();
        running.controller.abort();
      };
      signal.addEventListener("abort", giveUp, { once: true });
      running.answer
        .finally(() => signal.removeEventListener("abort", giveUp))
        .then(resolve, (error: unknown) => {
          forget();
          reject(error);
        });
    });
  }
}
