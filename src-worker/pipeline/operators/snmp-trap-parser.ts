import { parseIsoTime } from "../../model/time.ts";
import { numberFromText, setKey, type Value, type ValueMap } from "../../model/value.ts";
import { fail } from "../failure.ts";
import { defineParser } from "./parser.ts";

/** The start of a trap in `snmptrapd`'s default formats, as RE2. The daemon's own messages do not match. */
export const TRAP_START = "^\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d:\\d\\d [^\\n]*(\\]:(\\n|$)|TRAP, SNMP v1)";

const V1_HEADER = /^(\S+ \S+) (\S+) \[([^\]]+)\] \(via [^\n]*\n\s*(\S+) [^\n(]*\((\d+|[^)\n]+)\) Uptime: [^\n]*/;
const V2_HEADER = /^(\S+ \S+) ([^\n]*?) \[\w+(?:\/IPv6)?: \[([^\]]+)\][^\n]*\]:\n/;
/** A quoted value may hold tabs and line breaks. */
const BINDING = /([^\s=]+) = ((?:[\w-]+: )?"(?:[^"\\]|\\.)*"|[^\t]*)/gs;

const STANDARD_TRAPS_OID = "1.3.6.1.6.3.1.1.5";
/** In the order of their numbers, with the words that a version 1 trap is logged under. */
const STANDARD_TRAPS = [
  ["coldStart", "Cold Start"],
  ["warmStart", "Warm Start"],
  ["linkDown", "Link Down"],
  ["linkUp", "Link Up"],
  ["authenticationFailure", "Authentication Failure"],
  ["egpNeighborLoss", "EGP Neighbor Loss"],
] as const;
const UPTIME = /^1\.3\.6\.1\.2\.1\.1\.3\.0$|(?:^|::)sysUpTime(?:Instance|\.0)$/;
const TRAP_OID = /^1\.3\.6\.1\.6\.3\.1\.1\.4\.1\.0$|(?:^|::)snmpTrapOID\.0$/;

/** One spelling for `.1.3.6`, `iso.3.6` and, for the standard traps, `IF-MIB::linkDown`. Other names stay. */
export function normaliseOid(oid: string): string {
  const standard = STANDARD_TRAPS.findIndex(([name]) => name === oid.split("::").at(-1));
  if (standard >= 0) return `${STANDARD_TRAPS_OID}.${standard + 1}`;
  return oid
    .replace(/^\.?iso\./, "1.")
    .replace(/^SNMPv2-SMI::enterprises\./, "1.3.6.1.4.1.")
    .replace(/^\./, "");
}

function bindingValue(written: string): Value {
  const [, type = "", text = ""] = /^(?:([\w-]+): )?(.*)$/s.exec(written.trim())!;
  if (/^".*"$/s.test(text)) return text.slice(1, -1).replace(/\\(["\\])/g, "$1");
  if (type === "OID") return normaliseOid(text);
  if (type === "Hex-STRING") return text.replace(/\s+/g, " ");
  const digits = /^\(?(-?\d+)(?:\) |$)/.exec(text)?.[1];
  if (digits !== undefined && type !== "STRING") return numberFromText(digits);
  return written.trim() === "NULL" ? null : text;
}

/** RFC 3584 says which OID a version 1 trap has. */
function v1TrapOid(header: string, enterprise: string, specific: string): string {
  const standard = STANDARD_TRAPS.findIndex(([, words]) => header.includes(` ${words} Trap (`));
  if (standard >= 0) return `${STANDARD_TRAPS_OID}.${standard + 1}`;
  return /^\d+$/.test(specific) ? `${normaliseOid(enterprise)}.0.${specific}` : normaliseOid(specific);
}

export const snmpTrapParser = defineParser(
  "Parses a trap in snmptrapd's log into device, trap_oid and bindings",
  {},
  (_, clock) => (text, record) => {
    const [header, stamp = "", host = "", device = "", enterprise, specific = ""] =
      V1_HEADER.exec(text) ?? V2_HEADER.exec(text) ?? fail("not a trap in snmptrapd's default format");
    let oid = enterprise === undefined ? undefined : v1TrapOid(header, enterprise, specific);
    const bindings: ValueMap = {};
    for (const [, written, value] of text.slice(header.length).matchAll(BINDING)) {
      const name = normaliseOid(written!);
      if (TRAP_OID.test(name)) oid = normaliseOid(value!.replace(/^OID: /, "").trim());
      // The uptime differs in every trap, and would make no two of them repeats.
      else if (!UPTIME.test(name)) setKey(bindings, name, bindingValue(value!));
    }
    if (oid === undefined) fail("the trap has no snmpTrapOID binding");
    record.time = parseIsoTime(stamp, clock.timeZone) ?? record.time;
    const name = STANDARD_TRAPS.find(([known]) => normaliseOid(known) === oid)?.[0];
    const isNamed = host !== device && !/[ <]/.test(host);
    return { device, ...(isNamed && { host }), trap_oid: oid, trap: name ?? oid, bindings };
  },
);
