import { lezer } from "@lezer/generator/rollup";
import { defineConfig } from "vitest/config";

export default defineConfig({
  plugins: [lezer()],
  test: {
    include: ["{app,server,src-worker,scripts,e2e}/**/*.test.{ts,tsx}"],
    setupFiles: ["e2e/support/seed.ts"],
    env: { TZ: "UTC" },
    // The default leaves a core idle, which on two cores doubles the time.
    maxWorkers: "100%",
    testTimeout: 60_000,
    hookTimeout: 180_000,
  },
});
