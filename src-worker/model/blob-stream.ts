/**
 * While a loop awaits a blob's next piece, only the stream refers to that loop, and Chromium may collect both. The read
 * then never ends, and no error tells of it.
 */
const beingRead = new Set<ReadableStream>();

/** The blob's stream, which is safe from the collector until `release` is called. */
export function heldStreamOf(blob: Blob): { stream: ReturnType<Blob["stream"]>; release(): void } {
  const stream = blob.stream();
  beingRead.add(stream);
  return { stream, release: () => void beingRead.delete(stream) };
}
