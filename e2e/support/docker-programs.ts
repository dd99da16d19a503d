import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { findProgram } from "./programs.ts";

const PACKAGES = ["docker.io", "containerd", "runc", "tini", "busybox-static"];
const UNPACKED = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "logloupe", "docker");

/** Whether this machine can run an engine of the tests' own: as root, on Debian or its kin. */
export function canRunEngine(): boolean {
  const unshare = findProgram("unshare");
  if (process.getuid?.() !== 0 || !unshare || !findProgram("apt-get")) return false;
  try {
    execFileSync(unshare, ["--net", "--mount", "true"], { stdio: "ignore" });
    return true;
  } catch {
    return false;
  }
}

/** The packages are unpacked and not installed, so no service starts and no firewall rule changes. */
function unpack(): void {
  mkdirSync(dirname(UNPACKED), { recursive: true });
  const folder = mkdtempSync(`${UNPACKED}-`);
  const run = (program: string, ...args: string[]): unknown =>
    execFileSync(program, args, { cwd: folder, stdio: "pipe" });
  try {
    try {
      run("apt-get", "download", ...PACKAGES);
    } catch {
      run("apt-get", "update");
      run("apt-get", "download", ...PACKAGES);
    }
    for (const name of readdirSync(folder)) run("dpkg", "--extract", name, "root");
    renameSync(join(folder, "root"), UNPACKED);
  } catch (error) {
    // Another test process may have been quicker.
    if (!existsSync(UNPACKED)) throw error;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A PATH with `dockerd`, `docker` and what they run, fetched on first use. */
export function enginePath(): string {
  if (!existsSync(UNPACKED)) unpack();
  return [...["bin", "usr/bin", "usr/sbin"].map((folder) => join(UNPACKED, folder)), process.env.PATH].join(delimiter);
}
