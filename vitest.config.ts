import { lezer } from "@lezer/generator/rollup";
import { defineConfig } from "vitest/config";

export default defineConfig({
  plugins: [lezer()],
  test: {
    projects: [
      // Importing the engine anew for each file would take longer than the tests do.
      {
        extends: true,
        test: { name: "unit", include: ["{app,server,src-worker,scripts}/**/*.test.{ts,tsx}"], isolate: false },
      },
      { extends: true, test: { name: "e2e", include: ["e2e/**/*.test.ts"] } },
    ],
    setupFiles: ["e2e/support/seed.ts", "e2e/support/kernels.ts"],
    env: { TZ: "UTC" },
    // The default leaves a core idle, which on two cores doubles the time.
    maxWorkers: "100%",
    testTimeout: 60_000,
    hookTimeout: 180_000,
  },
});
