import { create } from "zustand";
import type { Workbench } from "../../src-worker/workbench/api.ts";
import { guardedWorker } from "../engine/guarded-worker.ts";

/** The patterns that the watchdog had to stop. */
export const useRunawayPatterns = create<string[]>(() => []);

/** A worker of its own, so that trying out a pattern cannot cost the explorer its rows. */
export const workbench: Workbench = guardedWorker<Workbench>(
  () => new Worker(new URL("../../src-worker/workbench/worker.ts", import.meta.url), { type: "module" }),
  { onRunaway: (patterns) => useRunawayPatterns.setState((known) => [...known, ...patterns], true) },
).api;
