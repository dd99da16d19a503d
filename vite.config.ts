import { lezer } from "@lezer/generator/rollup";
import react from "@vitejs/plugin-react";
import { defineConfig, type UserConfig } from "vite";
import { kernelsPlugin } from "./scripts/compile-kernels.ts";

/** Has V8 compile a script's functions on another thread as it loads, rather than on the main one as each first runs. */
const compiledAhead = { checks: { pluginTimings: false }, output: { postBanner: "//# allFunctionsCalledOnLoad" } };

/** Left alone, what pages share becomes dozens of small files, and a browser asks for six at a time. */
const fewFiles = {
  groups: [
    { name: "first", tags: ["$initial" as const], priority: 1 },
    { name: "controls", test: /@mantine|@floating-ui|@tabler/, minShareCount: 2 },
  ],
};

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
    rolldownOptions: {
      ...compiledAhead,
      output: { ...compiledAhead.output, codeSplitting: fewFiles },
    },
  },
};

const command: UserConfig = {
  plugins: [lezer(), kernelsPlugin()],
  publicDir: false,
  // Node takes most of a millisecond for each file that it loads, and a query would load two hundred.
  ssr: {
    noExternal: [
      "zod",
      "commander",
      "@date-fns/tz",
      /^@lezer\//,
      "anser",
      "fastest-levenshtein",
      "picomatch",
      "tinyglobby",
      "fdir",
    ],
  },
  build: {
    outDir: "dist/server",
    target: "node20",
    rolldownOptions: {
      input: {
        logloupe: "server/logloupe.ts",
        "alert-worker": "server/alerts/alert-worker.ts",
        "ask-worker": "server/ask/ask-worker.ts",
        "chdb-process": "server/backends/clickhouse/chdb/chdb-process.ts",
        "helper-thread": "server/query/helper-thread.ts",
        "runaway-watchdog": "server/query/runaway-watchdog.ts",
      },
      external: ["chdb"],
      checks: { pluginTimings: false },
      output: {
        chunkFileNames: "[name]-[hash].js",
        // Less to parse at each start, with the names that a stack trace needs.
        minify: { mangle: false },
        codeSplitting: {
          groups: [
            { name: "core", test: /src-worker\/(?:model|language|read\/(?!archives)|severity|store|search|aggregate)/ },
          ],
        },
      },
    },
  },
};

export default defineConfig(({ isSsrBuild }) => (isSsrBuild ? command : page));
