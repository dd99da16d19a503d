import { fileURLToPath } from "node:url";
import { lezer } from "@lezer/generator/rollup";
import react from "@vitejs/plugin-react";
import { defineConfig, type Rolldown, type UserConfig } from "vite";
import { kernelsPlugin } from "./scripts/compile-kernels.ts";

/** Has V8 compile a script's functions on another thread as it loads, rather than on the main one as each first runs. */
const compiledAhead = { checks: { pluginTimings: false }, output: { postBanner: "//# allFunctionsCalledOnLoad" } };

const PAGE = fileURLToPath(new URL("app/", import.meta.url));

/**
 * Puts the libraries and engine modules that the explorer needs for its first rows into one file. Shared as they are
 * with other pages, they would be forty, and a browser asks for six at a time.
 */
function explorerParts(): Rolldown.CodeSplittingGroup {
  let parts: Set<string> | undefined;
  return {
    includeDependenciesRecursively: false,
    name(id, graph) {
      const reachedFrom = (entry: string): Set<string> => {
        const reached = new Set([PAGE + entry]);
        for (const one of reached) for (const next of graph.getModuleInfo(one)?.importedIds ?? []) reached.add(next);
        return reached;
      };
      if (!parts) {
        const first = reachedFrom("main.tsx");
        parts = new Set([...reachedFrom("explorer/ExplorerPage.tsx")].filter((one) => !first.has(one)));
      }
      return parts.has(id) && !id.startsWith(PAGE) ? "parts" : null;
    },
  };
}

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
      output: { ...compiledAhead.output, codeSplitting: { groups: [explorerParts()] } },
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
