import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Plugin } from "vite";
import { MEMORY_BYTES } from "../src-worker/kernels/contract.ts";

const ROOT = join(import.meta.dirname, "..");
const FOLDER = join(ROOT, "src-worker/kernels/assembly");
const PAGE_BYTES = 1 << 16;
const FLAGS = [
  ...["--optimizeLevel", "3", "--shrinkLevel", "0", "--enable", "simd", "--runtime", "stub", "--use", "abort="],
  ...["--initialMemory", "--maximumMemory"].flatMap((flag) => [flag, String(Math.ceil(MEMORY_BYTES / PAGE_BYTES))]),
];
const MODULE = "virtual:kernels";

function sourceFiles(): string[] {
  return [join(FOLDER, "../contract.ts"), ...readdirSync(FOLDER).map((name) => join(FOLDER, name))];
}

async function compile(): Promise<Uint8Array> {
  const { default: asc } = await import("assemblyscript/asc");
  let binary: Uint8Array | undefined;
  const { error, stderr } = await asc.main(["index.ts", "--baseDir", FOLDER, "--outFile", "kernels.wasm", ...FLAGS], {
    writeFile: (_name, contents) => {
      if (typeof contents !== "string") binary = contents;
    },
  });
  if (error || !binary) throw new Error(`The kernels do not compile:\n${stderr.toString()}`);
  return binary;
}

/** The WebAssembly for `installKernels`. Compiling takes seconds and every test file needs it, so it is kept. */
export async function compileKernels(): Promise<Uint8Array<ArrayBuffer>> {
  const hash = createHash("sha256").update(FLAGS.join(" "));
  for (const file of [join(ROOT, "node_modules/assemblyscript/package.json"), ...sourceFiles()])
    hash.update(readFileSync(file));
  const kept = join(ROOT, `node_modules/.cache/logloupe/kernels-${hash.digest("hex").slice(0, 16)}.wasm`);
  if (!existsSync(kept)) {
    // Runs may overlap, and none must see half a file.
    const draft = `${kept}.${randomUUID()}`;
    mkdirSync(dirname(kept), { recursive: true });
    writeFileSync(draft, await compile());
    renameSync(draft, kept);
  }
  return new Uint8Array(readFileSync(kept));
}

export function kernelsPlugin(): Plugin {
  return {
    name: "kernels",
    resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
    async load(id) {
      if (id !== `\0${MODULE}`) return undefined;
      for (const file of sourceFiles()) this.addWatchFile(file);
      return `export default "${Buffer.from(await compileKernels()).toString("base64")}";`;
    },
  };
}
