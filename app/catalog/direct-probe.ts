import type { DirectProbe } from "../../src-worker/workbench/direct/api.ts";
import workerUrl from "../../src-worker/workbench/direct/worker.ts?worker&url";
import { guardedWorker } from "../engine/guarded-worker.ts";

const probes = new Map<string, DirectProbe>();

/**
 * The gateway's Content-Security-Policy lists saved addresses only. A worker has a policy of its own, though, and
 * `connect` asks the gateway to add this one address to it. Hence a worker for each address.
 */
export function directProbe(url: string): DirectProbe {
  const script = new URL(
    `${workerUrl}${workerUrl.includes("?") ? "&" : "?"}connect=${encodeURIComponent(url)}`,
    document.baseURI,
  );
  const probe = probes.get(url) ?? guardedWorker<DirectProbe>(() => new Worker(script, { type: "module" })).api;
  probes.set(url, probe);
  return probe;
}
