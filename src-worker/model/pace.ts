const SLICE_MS = 12;
let sliceStart = 0;

/** A message is the one way to let other tasks run that neither browsers nor Node delay. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** Long work calls this between steps, so that a newer request can be heard and can cancel it. */
export async function pace(signal: AbortSignal): Promise<void> {
  if (performance.now() - sliceStart > SLICE_MS) {
    await nextTask();
    sliceStart = performance.now();
  }
  signal.throwIfAborted();
}
