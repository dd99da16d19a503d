/** Runs one match of the pattern `source`, and may note that it is running. */
type PatternWatcher = <T>(source: string, match: () => T) => T;

let current: PatternWatcher = (_source, match) => match();

/** From now on, every match that only the native engine can run, and so has no bound, runs through `watcher`. */
export function watchRiskyPatterns(watcher: PatternWatcher): void {
  current = watcher;
}

export let hasRunRiskyPattern = false;

export function runWatched<T>(source: string, match: () => T): T {
  hasRunRiskyPattern = true;
  return current(source, match);
}
