import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { chromium } from "@playwright/test";
import { findChromium, findProgram } from "../e2e/support/programs.ts";

const isInstalled = (): boolean => findChromium() !== undefined || existsSync(chromium.executablePath());

function run(program: string, ...args: string[]): void {
  spawnSync(program, args, { stdio: "inherit", env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } });
}

if (!isInstalled() && process.getuid?.() === 0 && findProgram("apt-get")) {
  run("apt-get", "update", "-qq");
  run("apt-get", "install", "-y", "-qq", "--no-install-recommends", "chromium");
}
if (!isInstalled()) run("npx", "playwright", "install", "chromium");
if (!isInstalled()) {
  console.error("The browser tests need Chromium. Install it, or set LOGLOUPE_CHROMIUM to its path.");
  process.exit(1);
}
