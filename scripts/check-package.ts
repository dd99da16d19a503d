import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium, expect } from "@playwright/test";
import { findChromium } from "../e2e/support/programs.ts";

/** Installs the package outside the checkout, from its tarball or (with `git`) from its last commit, and uses it. */

const MAX_TARBALL_BYTES = 3_000_000;
const LINE = "2026-01-15T00:00:00Z ERROR the disk is full\n";

const folder = mkdtempSync(join(tmpdir(), "logloupe-package-"));
const command = join(folder, "node_modules/.bin/logloupe");

function pack(): string {
  const output = execFileSync("npm", ["pack", "--json", "--ignore-scripts", "--pack-destination", folder]).toString();
  const [{ filename, size }] = JSON.parse(output.slice(output.indexOf("[\n"))) as [{ filename: string; size: number }];
  assert(size < MAX_TARBALL_BYTES, `The tarball has ${size} bytes`);
  console.log(`The tarball has ${Math.round(size / 1000)} KB`);
  return join(folder, filename);
}

async function expectRowInPage(argument: string): Promise<void> {
  const gateway = spawn(command, [argument, "--port", "0", "--data-dir", "data"], {
    cwd: folder,
    stdio: ["pipe", "pipe", "inherit"],
  });
  gateway.stdin.end(LINE);
  const browser = await chromium.launch({ executablePath: findChromium() });
  try {
    const [printed] = await Promise.race([once(gateway.stdout, "data"), once(gateway, "exit")]);
    const page = await browser.newPage();
    await page.goto(/http\S+/.exec(String(printed))?.[0] ?? assert.fail("The command printed no URL"));
    await expect(page.locator('[data-severity="ERROR"]')).toContainText("the disk is full", { timeout: 30_000 });
  } finally {
    gateway.kill();
    await browser.close();
  }
}

try {
  const source = process.argv[2] === "git" ? `git+file://${process.cwd()}` : pack();
  writeFileSync(join(folder, "package.json"), "{}");
  writeFileSync(join(folder, "app.log"), LINE);
  execFileSync("npm", ["install", "--prefer-offline", source], { cwd: folder, stdio: "inherit" });
  for (const name of ["vite", "react", "chdb"]) {
    assert(!existsSync(join(folder, "node_modules", name)), `The development dependency ${name} was installed`);
  }
  const printed = execFileSync(command, ["query", "app.log", "--fields", "severity"], { cwd: folder }).toString();
  assert.equal(printed, "ERROR\n");
  await expectRowInPage("app.log");
  await expectRowInPage("-");
  console.log("The installed package works");
} finally {
  rmSync(folder, { recursive: true, force: true });
}
