/** The least that any viewer must do: read the bytes, decode them and find the line ends. */
const PIECE_BYTES = 1 << 20;

self.onmessage = async ({ data: file }: MessageEvent<File>) => {
  const decoder = new TextDecoder();
  const read = (at: number): Promise<ArrayBuffer> => file.slice(at, at + PIECE_BYTES).arrayBuffer();
  let lines = 0;
  let next = read(0);
  for (let at = 0; at < file.size; at += PIECE_BYTES) {
    const bytes = await next;
    next = read(at + PIECE_BYTES);
    const text = decoder.decode(bytes, { stream: true });
    for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) lines++;
  }
  self.postMessage(lines);
};
self.postMessage("ready");
