import { mkdirSync, writeFileSync } from "node:fs";
import { test } from "@playwright/test";
import type { GatewayOptions } from "../support/gateway-process.ts";

/** Options for a gateway that has these sources, by slug. */
export function declaring(sources: Record<string, object>): GatewayOptions {
  mkdirSync(test.info().outputDir, { recursive: true });
  const args = Object.entries(sources).flatMap(([slug, source]) => {
    const path = test.info().outputPath(`${slug}.json`);
    writeFileSync(path, JSON.stringify({ ...source, slug }));
    return ["--source", path];
  });
  return { args };
}
