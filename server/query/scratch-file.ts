import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Scratch } from "../../src-worker/engine/sorted-runs.ts";
import type { Disk, SpillFile } from "../../src-worker/model/disk.ts";
import { messageOf, UserError } from "../../src-worker/model/errors.ts";
import { warn } from "./terminal.ts";

/** It has no name from the start, so nobody else can open it, and it goes with the process however that ends. */
export function openNameless(folder: string): SpillFile {
  const path = join(folder, `logloupe-${randomUUID()}`);
  const file = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  return {
    write(bytes, position) {
      for (let done = 0; done < bytes.length; )
        done += writeSync(file, bytes, done, bytes.length - done, position + done);
    },
    read(into, position) {
      for (let done = 0; done < into.length; ) {
        const count = readSync(file, into, done, into.length - done, position + done);
        if (count === 0) throw new UserError("The temporary file was cut short");
        done += count;
      }
    },
    close: () => closeSync(file),
  };
}

function readerOf(file: SpillFile, position: number, length: number): () => Uint8Array {
  return () => {
    const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
    file.read(bytes, position);
    return bytes;
  };
}

function holderOf(bytes: Uint8Array): () => Uint8Array {
  return () => bytes;
}

/** A temporary file that is made when it is first needed. Where it cannot be written, memory takes its place. */
export function scratchFile(): Scratch {
  const folder = tmpdir();
  let file: SpillFile | undefined;
  let size = 0;
  let hasFailed = false;
  return (bytes) => {
    if (!hasFailed) {
      try {
        file ??= openNameless(folder);
        file.write(bytes, size);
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

/** For the rows of a question that needs them all. The command has no budget, so none is lost where this fails. */
export function temporaryDisk(): Disk {
  const folder = tmpdir();
  let hasWarned = false;
  const warning = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      if (!hasWarned) warn(`Rows are held in memory, since ${folder} takes no more of them: ${messageOf(error)}`);
      hasWarned = true;
      throw error;
    }
  };
  return {
    async open() {
      const file = warning(() => openNameless(folder));
      return { ...file, write: (bytes, position) => warning(() => file.write(bytes, position)) };
    },
  };
}
