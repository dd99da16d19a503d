export const NEWLINE = 0x0a;

/** The number of line ends. */
export function countLines(bytes: Uint8Array): number {
  // Buffer's indexOf is several times as fast as Uint8Array's.
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let count = 0;
  for (let at = buffer.indexOf(NEWLINE); at >= 0; at = buffer.indexOf(NEWLINE, at + 1)) count++;
  return count;
}

/** Gzip inflates up to a thousandfold and a reader cannot pause within a push, so the gateway pushes little at once. */
export function* slicesOf(bytes: Uint8Array): Generator<Uint8Array> {
  const size = 16_384;
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}
