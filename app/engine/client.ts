import { create } from "zustand";
import { type Engine, IDLE_STATUS, type OpenRequest, type Status } from "../../src-worker/engine/api.ts";
import { guardedWorker } from "./guarded-worker.ts";

const useEngineStore = create<{ status: Status; runaway: string | null }>(() => ({
  status: IDLE_STATUS,
  runaway: null,
}));

let lastOpen: OpenRequest | undefined;
/** A new worker counts revisions from the start again, and the page must not take them for ones it has seen. */
let revisionBase = 0;

let janitor: SharedWorker | undefined;

/** A closing tab gets no time to remove the rows that it spilled. Failing this, the next start does. */
function callJanitor(): void {
  if (typeof SharedWorker === "undefined") return;
  janitor?.port.close();
  try {
    janitor = new SharedWorker(new URL("../../src-worker/engine/browser-disk/worker.ts", import.meta.url), {
      type: "module",
      name: "janitor",
      extendedLifetime: true,
    } as WorkerOptions);
  } catch {
    // A browser that blocks shared workers may still give storage.
  }
}

const worker = guardedWorker<Engine>(
  () => new Worker(new URL("../../src-worker/engine/worker.ts", import.meta.url), { type: "module", name: "engine" }),
  {
    onStatus(received) {
      const status = received as Status;
      if (status.spill?.bytes && !useEngineStore.getState().status.spill?.bytes) callJanitor();
      useEngineStore.setState({ status: { ...status, revision: status.revision + revisionBase } });
    },
    onRunaway(patterns) {
      revisionBase = useEngineStore.getState().status.revision;
      useEngineStore.setState({ runaway: patterns.join(" or ") });
      // A failure to open again shows in the status.
      if (lastOpen) engine.open(lastOpen).catch(() => undefined);
    },
  },
);

// The worker's script then loads while the page is still asking the gateway about the source.
worker.start();

function open(request: OpenRequest): Promise<void> {
  lastOpen = request;
  return worker.api.open(request);
}

export const engine: Engine = new Proxy(worker.api, {
  get: (api, method: keyof Engine) => (method === "open" ? open : api[method]),
});

export function useEngineStatus(): Status {
  return useEngineStore((state) => state.status);
}

/** The last pattern that ran away. The worker was restarted and has read the rows again. */
export function useRunawayPattern(): string | null {
  return useEngineStore((state) => state.runaway);
}
