import { readFileSync } from "node:fs";
import { globSync } from "tinyglobby";
import { importFaults, importsOf } from "./import-rules.ts";

// Tests may import anything.
const files = globSync("{app,server,src-worker}/**/*.{ts,tsx}", { ignore: ["**/*.test.*", "**/testing/**"] });
const faults = importFaults(new Map(files.map((file) => [file, importsOf(file, readFileSync(file, "utf8"))])));
for (const fault of faults) console.error(fault);
console.log(`Checked the imports of ${files.length} files against scripts/import-rules.ts.`);
if (faults.length > 0) process.exitCode = 1;
