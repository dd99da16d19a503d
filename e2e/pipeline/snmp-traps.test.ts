import { execFileSync, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { COMMAND } from "../support/gateway-process.ts";
import { findProgram, mustSkip } from "../support/programs.ts";

const [daemon, sender] = [findProgram("snmptrapd"), findProgram("snmptrap")];
const folder = mkdtempSync(join(tmpdir(), "logloupe-traps-"));
afterAll(() => rmSync(folder, { recursive: true }));
/** Keeps Net-SNMP away from the machine's own settings and state. */
const env = { ...process.env, SNMPCONFPATH: folder, SNMP_PERSISTENT_DIR: join(folder, "state"), MIBS: "" };

const LINK_DOWN = "1.3.6.1.6.3.1.1.5.3";
const IF_INDEX = "1.3.6.1.2.1.2.2.1.1";
const VENDOR = "1.3.6.1.4.1.32473";
const AWKWARD_TEXT = 'fan "2"\tx = y\nsecond line';

/** The version, and what follows the address on `snmptrap`'s command line. The uptimes differ, as real ones do. */
const TRAPS = [
  ["2c", "100", LINK_DOWN, IF_INDEX, "i", "2"],
  ["2c", "200", LINK_DOWN, IF_INDEX, "i", "3"],
  ["2c", "300", LINK_DOWN, IF_INDEX, "i", "2"],
  ["2c", "400", LINK_DOWN, IF_INDEX, "i", "2"],
  [
    "2c",
    "500",
    `${VENDOR}.0.1`,
    `${VENDOR}.1`,
    "s",
    AWKWARD_TEXT,
    `${VENDOR}.2`,
    "x",
    "00".repeat(20),
    `${VENDOR}.3`,
    "C",
    "5000000000",
  ],
  ["1", VENDOR, "127.0.0.9", "6", "17", "600", `${VENDOR}.1`, "a", "127.0.0.8"],
  ["1", VENDOR, "127.0.0.9", "0", "0", "700"],
];

async function freePort(): Promise<number> {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  const { port } = socket.address();
  await once(socket.close(), "close");
  return port;
}

async function writeTrapLog(log: string, flags: string[]): Promise<void> {
  const address = `udp:127.0.0.1:${await freePort()}`;
  const config = join(folder, "traps.conf");
  writeFileSync(config, "disableAuthorization yes\n");
  const child = spawn(daemon!, ["-f", "-n", "-C", "-c", config, "-Lf", log, ...flags, address], {
    env,
    stdio: "ignore",
  });
  const logged = (text: string) =>
    vi.waitFor(() => expect(readFileSync(log, "utf8")).toContain(text), { timeout: 30_000 });
  try {
    await logged("NET-SNMP version");
    for (const [version, ...trap] of TRAPS) {
      execFileSync(sender!, [`-v${version}`, "-c", "public", address, ...trap], { env, stdio: "ignore" });
    }
    await logged("Cold Start");
  } finally {
    if (child.kill()) await once(child, "exit");
  }
}

function query(log: string, preset: unknown, ...args: string[]) {
  const source = join(folder, "source.json");
  writeFileSync(source, JSON.stringify({ preset }));
  const command = [COMMAND, "query", log, "--source", source, "--format", "ndjson", ...args];
  const lines = execFileSync(process.execPath, command, { encoding: "utf8" }).trim().split("\n");
  return lines.map((line) => JSON.parse(line));
}

describe.skipIf(mustSkip("snmptrapd and snmptrap", Boolean(daemon && sender))).each([
  ["default", []],
  ["numeric", ["-On"]],
])("a log that snmptrapd wrote with %s OIDs", (name, flags) => {
  const log = join(folder, `${name}.log`);
  beforeAll(() => writeTrapLog(log, flags));

  test("gives device, trap and bindings, and counts the repeats that it hides", () => {
    const fields = "device, trap, bindings, attributes.repeats as repeats";
    expect(query(log, "snmptrapd", "--fields", fields, "--query", "trap_oid is not null")).toEqual([
      { device: "127.0.0.1", trap: "linkDown", bindings: { [IF_INDEX]: 2 }, repeats: 2 },
      { device: "127.0.0.1", trap: "linkDown", bindings: { [IF_INDEX]: 3 }, repeats: "" },
      {
        device: "127.0.0.1",
        trap: `${VENDOR}.0.1`,
        bindings: { [`${VENDOR}.1`]: AWKWARD_TEXT, [`${VENDOR}.2`]: "00 ".repeat(20).trim(), [`${VENDOR}.3`]: 5e9 },
        repeats: "",
      },
      { device: "127.0.0.9", trap: `${VENDOR}.0.17`, bindings: { [`${VENDOR}.1`]: "127.0.0.8" }, repeats: "" },
      { device: "127.0.0.9", trap: "coldStart", bindings: {}, repeats: "" },
    ]);
  });

  test("is filtered by OID and by device", () => {
    const preset = { name: "snmptrapd", oids: [VENDOR], exclude_devices: ["127.0.0.1"] };
    expect(query(log, preset, "--fields", "trap_oid")).toEqual([{ trap_oid: `${VENDOR}.0.17` }]);
  });
});
