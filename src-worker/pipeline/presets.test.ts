import { expect, test } from "vitest";
import { parseSourceFile } from "./source-file.ts";
import { runSource } from "./testing/run.ts";

const trap = (host: string, address: string, oid: string) =>
  `2026-01-15 09:30:00 ${host} [UDP${address.includes(":") ? "/IPv6" : ""}: [${address}]:5000->[192.0.2.9]:162]:\n` +
  `DISMAN-EVENT-MIB::sysUpTimeInstance = Timeticks: (5) 0:00:00.05\tSNMPv2-MIB::snmpTrapOID.0 = OID: ${oid}\t` +
  "IF-MIB::ifOperStatus.2 = INTEGER: down(2)\tIF-MIB::ifDescr.2 = STRING: 42\n";

const LOG =
  trap("core-1", "192.0.2.1", "IF-MIB::linkDown") +
  trap("<UNKNOWN>", "2001:db8::1", "SNMPv2-SMI::enterprises.9.0.1") +
  trap("edge-1", "198.51.100.7", "FAN-MIB::fanFailed");

const read = (options: object) =>
  runSource(parseSourceFile(JSON.stringify({ preset: { name: "snmptrapd", ...options } }), "t").sources[0]!, LOG);

test("reads a log written with MIBs loaded", () => {
  const bindings = { "IF-MIB::ifOperStatus.2": "down(2)", "IF-MIB::ifDescr.2": "42" };
  expect(read({}).map(({ body }) => body)).toEqual([
    { device: "192.0.2.1", host: "core-1", trap_oid: "1.3.6.1.6.3.1.1.5.3", trap: "linkDown", bindings },
    { device: "2001:db8::1", trap_oid: "1.3.6.1.4.1.9.0.1", trap: "1.3.6.1.4.1.9.0.1", bindings },
    { device: "198.51.100.7", host: "edge-1", trap_oid: "FAN-MIB::fanFailed", trap: "FAN-MIB::fanFailed", bindings },
  ]);
});

test.each([
  [{ oids: ["linkDown", "fanFailed"] }, ["192.0.2.1", "198.51.100.7"]],
  [{ oids: [".1.3.6.1.4.1.9"] }, ["2001:db8::1"]],
  [{ oids: ["1.3.6.1.4.1.9.0.11", "1.3.6.1.6.3.1.1.5.30"] }, []],
  [{ exclude_oids: ["1.3.6"] }, ["198.51.100.7"]],
  [{ devices: ["192.0.0.0/22", "EDGE-*"] }, ["192.0.2.1", "198.51.100.7"]],
  [{ devices: ["192.0.2.1"], exclude_devices: ["core-1"] }, []],
])("the filter %j keeps %j", (options, devices) => {
  expect(read(options).map(({ body }) => (body as { device: string }).device)).toEqual(devices);
});

test("the source's own settings win, and its operators run last", () => {
  const text = "preset: snmptrapd\ndefaults: { group_by: device }\noperators: [{ type: move, from: trap, to: body }]";
  const source = parseSourceFile(text, "t").sources[0]!;
  expect(source.defaults?.group_by).toBe("device");
  expect(runSource(source, LOG)[0]?.body).toBe("linkDown");
});
