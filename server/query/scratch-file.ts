import { randomUUID } from "node:crypto";
import { openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Scratch } from "../../src-worker/engine/sorted-runs.ts";
import { messageOf, UserError } from "../../src-worker/model/errors.ts";
import { warn } from "./terminal.ts";

/** It has no name from the start, so nobody else can open it, and it goes with the process however that ends. */
function openNameless(folder: string): number {
  const path = join(folder, `logloupe-${randomUUID()}`);
  const file = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  return file;
}

function readerOf(file: number, position: number, length: number): () => Uint8Array {
  return () => {
    const bytes = Buffer.allocUnsafeSlow(length);
    for (let done = 0; done < length; ) {
      const count = readSync(file, bytes, done, length - done, position + done);
      if (count === 0) throw new UserError("The temporary file of matches was cut short");
      done += count;
    }
    return new Uint8Array(bytes.buffer);
  };
}

function holderOf(bytes: Uint8Array): () => Uint8Array {
  return () => bytes;
}

/** A temporary file that is made when it is first needed. Where it cannot be written, memory takes its place. */
export function scratchFile(): Scratch {
  const folder = tmpdir();
  let file: number | undefined;
  let size = 0;
  let hasFailed = false;
  return (bytes) => {
    if (!hasFailed) {
      try {
        file ??= openNameless(folder);
        for (let done = 0; done < bytes.length; )
          done += writeSync(file, bytes, done, bytes.length - done, size + done);
        size += bytes.length;
        return readerOf(file, size - bytes.length, bytes.length);
      } catch (error) {
        hasFailed = true;
        warn(`The matches are held in memory, since ${folder} takes no temporary file: ${messageOf(error)}`);
      }
    }
    return holderOf(bytes.slice());
  };
}
