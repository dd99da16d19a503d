import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { writeMessy } from "./messy.ts";
import { writeDays, writeMixed } from "./mixed.ts";
import { writeAccess, writeIncident, writeRequests } from "./services.ts";

/** Each writes about so many rows into an empty folder, and tells what it wrote. */
const WRITERS = {
  mixed: writeMixed,
  wide: (folder: string, rows: number) => writeMixed(folder, rows, true),
  days: writeDays,
  messy: writeMessy,
  requests: writeRequests,
  access: writeAccess,
  incident: writeIncident,
};

export type Logs = <Name extends keyof typeof WRITERS>(name: Name, rows: number) => ReturnType<(typeof WRITERS)[Name]>;

function versionOfWriters(): string {
  const files = readdirSync(import.meta.dirname).map((name) => join(import.meta.dirname, name));
  files.push(join(import.meta.dirname, "../../../src-worker/explain/testing/simulate.ts"));
  const hash = createHash("sha256");
  for (const file of files) hash.update(readFileSync(file));
  return hash.digest("hex");
}

/** Writes each log when it is first asked for, and keeps it for later runs until a writer changes. */
export function logsIn(cache: string): Logs {
  const version = versionOfWriters();
  return (name, rows) => {
    const folder = join(cache, `${name}-${rows}`);
    const record = `${folder}.truth`;
    const known = existsSync(record) && existsSync(folder) ? deserialize(readFileSync(record)) : undefined;
    if (known?.version === version) return known.truth;
    console.error(`Writing ${folder}`);
    for (const path of [record, folder]) rmSync(path, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    const truth = WRITERS[name](folder, rows);
    writeFileSync(record, serialize({ version, truth }));
    return truth;
  };
}
