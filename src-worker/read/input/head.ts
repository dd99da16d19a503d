import { CR, LF } from "../ascii.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import type { ByteStage } from "../stage.ts";

/**
 * Holds a stream's first `size` bytes, so that `choose` sees the same ones however they were pushed, and then sends
 * everything to the stage that it chose. A stream that ends, or idles after a whole line, is judged on what it has.
 */
export function afterHead(size: number, choose: (head: Uint8Array) => ByteStage): ByteStage {
  const head = new ByteBuffer();
  let chosen: ByteStage | undefined;
  const decide = (): ByteStage => {
    const bytes = head.view();
    head.length = 0;
    head.trim();
    chosen = choose(bytes);
    chosen.push(bytes);
    return chosen;
  };
  return {
    push(bytes: Uint8Array): void {
      const wanted = chosen ? 0 : Math.min(size - head.length, bytes.length);
      if (wanted > 0) head.append(bytes, 0, wanted);
      if (head.length === size) decide();
      if (wanted < bytes.length) chosen?.push(bytes.subarray(wanted));
    },
    flush(): void {
      if (head.view().some((byte) => byte === LF || byte === CR)) decide();
      chosen?.flush();
    },
    end: (): void => (chosen ?? decide()).end(),
  };
}
