import { createReadStream } from "node:fs";
import { buffer } from "node:stream/consumers";

/**
 * The text of a file of settings. No more than the limit is read, so a log or a device that was named by mistake is
 * refused at once. The caller's message names the file.
 */
export async function readSmallFile(path: string, maxBytes: number): Promise<string> {
  const bytes = await buffer(createReadStream(path, { end: maxBytes }));
  if (bytes.length > maxBytes) throw new Error(`it is larger than the limit of ${maxBytes / 2 ** 20} MB`);
  return bytes.toString();
}
