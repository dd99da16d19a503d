import { create } from "zustand";

/** The id under `/snapshots/` that stands for a file on the viewer's own machine. */
export const LOCAL_SNAPSHOT = "local";

/** `serial` tells one opened file from the next. */
export const useLocalSnapshot = create<{ file: File | null; serial: number }>(() => ({ file: null, serial: 0 }));

export function setLocalSnapshot(file: File): void {
  useLocalSnapshot.setState(({ serial }) => ({ file, serial: serial + 1 }));
}
