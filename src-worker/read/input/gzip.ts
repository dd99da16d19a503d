import { Gunzip } from "fflate";
import { UserError } from "../../model/errors.ts";
import { hasText } from "../ascii.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import type { ByteStage, Remark } from "../stage.ts";
import { afterHead } from "./head.ts";

const SIGNATURE = "\x1f\x8b\x08";
/** Deflate expands about 1000 times at most, so one step gives at most 16 MB. */
const STEP_BYTES = 1 << 14;
/** Even a log that repeats one ordinary line stays under this ratio. */
const BOMB_RATIO = 400;
const BOMB_BYTES = 64 << 20;

function gunzip(label: string, remark: Remark, next: ByteStage): ByteStage {
  const input = new ByteBuffer();
  const output: Uint8Array[] = [];
  const inflater = new Gunzip((bytes) => output.push(bytes));
  let read = 0;
  let written = 0;
  let stopped = false;

  const stop = (message: string): void => {
    stopped = true;
    if (written === 0) throw new UserError(`${label} is a gzip file that is damaged or cut short`);
    remark(message);
  };

  // The output is passed on outside the `try`, so that a later stage's error is not taken for damage.
  const step = (isLast: boolean): void => {
    let failed = false;
    try {
      inflater.push(input.view().slice(), isLast);
    } catch {
      failed = true;
    }
    read += input.length;
    input.length = 0;
    for (const bytes of output.splice(0)) {
      written += bytes.length;
      next.push(bytes);
    }
    if (failed) stop("The gzip data is damaged or cut short. The lines before the fault were read.");
    else if (written > BOMB_BYTES && written > read * BOMB_RATIO) {
      stop(
        `The gzip data expands more than ${BOMB_RATIO} times, like a decompression bomb, so reading stopped after ` +
          `${written >> 20} MB. Unpack the file to read all of it.`,
      );
    }
  };

  return {
    push(bytes: Uint8Array): void {
      for (let at = 0; at < bytes.length && !stopped; ) {
        const end = Math.min(bytes.length, at + STEP_BYTES - input.length);
        input.append(bytes, at, end);
        at = end;
        if (input.length === STEP_BYTES) step(false);
      }
    },
    flush(): void {
      if (!stopped && input.length > 0) step(false);
      next.flush();
    },
    end(): void {
      if (!stopped) step(true);
      next.end();
    },
  };
}

/** Inflates a stream that starts like gzip, and passes any other on as it is. */
export function inflating(label: string, remark: Remark, next: ByteStage): ByteStage {
  return afterHead(SIGNATURE.length, (head) =>
    hasText(SIGNATURE, head, 0, head.length) ? gunzip(label, remark, next) : next,
  );
}
