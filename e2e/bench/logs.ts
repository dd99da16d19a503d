import { join } from "node:path";
import { makeLog, type Truth } from "./make-log.ts";

export interface Log extends Truth {
  path: string;
}

/** Writes each log when it is first asked for. */
export function logsIn(folder: string): (lines: number, wide?: boolean) => Log {
  const made = new Map<string, Log>();
  return (lines, wide = false) => {
    const path = join(folder, `${lines}${wide ? "-wide" : ""}.log`);
    if (!made.has(path)) made.set(path, { ...makeLog(path, lines, { wide }), path });
    return made.get(path)!;
  };
}
