export type NumberArray = Uint8Array | Uint16Array | Uint32Array | Float64Array;

export function bytesOf({ buffer, byteOffset, byteLength }: NumberArray): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** `array` itself if it has `size` items or more, else a copy that does. Doubling keeps many small appends cheap. */
export function withRoom<T extends NumberArray>(array: T, size: number): T {
  if (array.length >= size) return array;
  const grown = new (array.constructor as new (length: number) => T)(Math.max(size, array.length * 2));
  grown.set(array);
  return grown;
}

/** Room up to this share is not worth a copy. */
const TOLERATED_SLACK = 0.08;

/** An array of at least the first `size` items, and not many more. */
export function trimmed<T extends NumberArray>(array: T, size: number): T {
  return array.length <= size * (1 + TOLERATED_SLACK) ? array : (array.slice(0, size) as T);
}

/** The first index in `[low, high)` for which `isBefore` is false, given that it is true for a prefix. */
export function partitionPoint(low: number, high: number, isBefore: (index: number) => boolean): number {
  let from = low;
  let to = high;
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (isBefore(middle)) from = middle + 1;
    else to = middle;
  }
  return from;
}
