import type { Disk, SpillSizes } from "../../model/disk.ts";
import { withRoom } from "../arrays.ts";

/** Every chunk but the last spills at once, and next to nothing that is read back is kept. */
const AT_ONCE: SpillSizes = { heldBytes: 0, keptBytes: 0, cachedBytes: 0 };

export interface MemoryDisk extends Disk {
  /** What each file that is open holds. */
  files: Set<{ bytes: Uint8Array }>;
}

/** A write past `roomBytes` leaves what fitted and then fails, as one on a full disk does. */
export function memoryDisk(roomBytes = Number.POSITIVE_INFINITY, sizes = AT_ONCE): MemoryDisk {
  const files: MemoryDisk["files"] = new Set();
  return {
    files,
    sizes,
    async open() {
      const file: { bytes: Uint8Array } = { bytes: new Uint8Array(0) };
      files.add(file);
      return {
        write(bytes, position) {
          const fitting = bytes.subarray(0, Math.max(0, roomBytes - position));
          file.bytes = withRoom(file.bytes, position + fitting.length);
          file.bytes.set(fitting, position);
          if (fitting.length < bytes.length) throw new Error("the disk is full");
        },
        read: (into, position) => into.set(file.bytes.subarray(position, position + into.length)),
        close: () => void files.delete(file),
      };
    },
  };
}
