import * as z from "zod";
import { compilePattern, escapePattern } from "../../language/regex/pattern.ts";
import { valueToText } from "../../model/json.ts";
import { isMap, type ValueMap } from "../../model/value.ts";
import type { LogRecord } from "../record.ts";
import { defineOperator } from "./operator.ts";
import { field } from "./settings.ts";
import { normaliseOid } from "./snmp-trap-parser.ts";

type Accepts = (text: string) => boolean;

const list = z.array(z.string().min(1)).default([]);

export const trapFilterSettings = {
  oids: list.describe("Keep only these traps and those below them, such as [linkDown, 1.3.6.1.4.1.9]"),
  exclude_oids: list.describe("Drop these traps and those below them"),
  devices: list.describe("Keep only these devices, such as [192.0.2.0/24, core-*]"),
  exclude_devices: list.describe("Drop these devices"),
};

function oidTest(written: string): Accepts {
  const root = normaliseOid(written);
  return (oid) => oid === root || oid.startsWith(`${root}.`) || oid.endsWith(`::${root}`);
}

/** NaN for anything but an IPv4 address. */
function addressNumber(text: string): number {
  const octets = /^(\d+)\.(\d+)\.(\d+)\.(\d+)$/.exec(text)?.slice(1) ?? [Number.NaN];
  return octets.map(Number).reduce((sum, octet) => sum * 256 + octet);
}

function deviceTest(written: string): Accepts {
  const [, network, bits] = /^([\d.]+)\/(\d\d?)$/.exec(written) ?? [];
  if (network === undefined) {
    return compilePattern(written.split("*").map(escapePattern).join(".*"), { whole: true, ignoreCase: true }).test;
  }
  const networkOf = (address: string): number => Math.floor(addressNumber(address) / 2 ** (32 - Number(bits)));
  return (device) => networkOf(device) === networkOf(network);
}

function passes(wanted: Accepts[], unwanted: Accepts[], names: string[]): boolean {
  const listedIn = (tests: Accepts[]): boolean => tests.some((accepts) => names.some((name) => accepts(name)));
  return (wanted.length === 0 || listedIn(wanted)) && !listedIn(unwanted);
}

export const snmpTrapFilter = defineOperator(
  "Keeps or drops traps by OID and by device",
  { ...trapFilterSettings, field: field.prefault("body").describe("Where snmp_trap_parser put the trap") },
  (settings) => {
    const oids = [settings.oids.map(oidTest), settings.exclude_oids.map(oidTest)] as const;
    const devices = [settings.devices.map(deviceTest), settings.exclude_devices.map(deviceTest)] as const;
    return {
      start: (outlet) => ({
        process(record: LogRecord): void {
          const trap = settings.field.get(record);
          const { trap_oid, device, host } = isMap(trap) ? trap : ({} as ValueMap);
          const kept = passes(...oids, [valueToText(trap_oid)]) && passes(...devices, [device, host].map(valueToText));
          if (kept) outlet.send(record);
          else outlet.drop(record);
        },
      }),
    };
  },
);
