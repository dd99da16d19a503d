import { lezer } from "@lezer/generator/rollup";
import react from "@vitejs/plugin-react";
import { defineConfig, type UserConfig } from "vite";
import { kernelsPlugin } from "./scripts/compile-kernels.ts";

/** Has V8 compile a script's functions on another thread as it loads, rather than on the main one as each first runs. */
const compiledAhead = { output: { postBanner: "//# allFunctionsCalledOnLoad" } };

const page: UserConfig = {
  // Relative URLs let the same build run under any sub-path and on any static host.
  base: "./",
  plugins: [react(), lezer(), kernelsPlugin()],
  worker: { format: "es", plugins: () => [lezer(), kernelsPlugin()], rolldownOptions: compiledAhead },
  build: {
    outDir: "dist/page",
    target: "es2023",
    // The Content-Security-Policy allows no data: fonts.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 700,
    rolldownOptions: compiledAhead,
  },
};

const command: UserConfig = {
  plugins: [lezer(), kernelsPlugin()],
  publicDir: false,
  build: {
    outDir: "dist/server",
    target: "node20",
    rolldownOptions: {
      input: {
        logloupe: "server/logloupe.ts",
        "ask-worker": "server/ask/ask-worker.ts",
        "chdb-process": "server/backends/clickhouse/chdb/chdb-process.ts",
        "runaway-watchdog": "server/query/runaway-watchdog.ts",
      },
      external: ["chdb"],
      output: { chunkFileNames: "[name]-[hash].js" },
    },
  },
};

export default defineConfig(({ isSsrBuild }) => (isSsrBuild ? command : page));
