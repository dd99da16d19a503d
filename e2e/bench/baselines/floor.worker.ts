const PIECE_BYTES = 1 << 20;

/** Decodes the bytes and finds the line ends. Reading the file is not charged to it, though it is to the product. */
self.onmessage = async ({ data: file }: MessageEvent<File>) => {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const decoder = new TextDecoder();
  const start = performance.now();
  let lines = 0;
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    const text = decoder.decode(bytes.subarray(at, at + PIECE_BYTES), { stream: true });
    for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) lines++;
  }
  self.postMessage({ ms: performance.now() - start, lines });
};
