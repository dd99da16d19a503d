/** One character for each byte: gzip's mark, and deflate, its only method. */
export const GZIP_SIGNATURE = "\x1f\x8b\x08";

export function startsLikeGzip(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, GZIP_SIGNATURE.length)) === GZIP_SIGNATURE;
}
