import type { KeyTypes } from "../source/key-types.ts";
import type { Descriptor } from "./descriptor.ts";
import { file } from "./file.ts";

/** The logs that a machine keeps for itself. */

export const journald = {
  label: "Journal",
  capabilities: [],
  keys: ({ text, names }: KeyTypes) => ({
    /** A folder of journal files. Without it, the journal of the gateway's machine. */
    directory: text,
    /** The units that it may read, in which `*` stands for any text. */
    units: names,
  }),
  columns: ["unit", "identifier", "host", "boot", "priority"],
  placeColumns: ["unit", "host"],
  placeName: "unit",
  originColumn: "unit",
  defaultFrom: "now-1h",
  scopeLevels: [
    { key: "unit", what: "units" },
    { key: "priority", what: "priorities" },
    { key: "boot", what: "boots" },
  ],
} as const satisfies Descriptor;

export const ssh = {
  ...file,
  label: "SSH",
  capabilities: ["namesFiles", "numbersLines", "needsZone", "ignoresRange"],
  connection: {
    keys: ({ text, count }: KeyTypes) => ({
      host: text,
      port: count,
      user: text,
      /** The keys that the host may have, a line for each: a fingerprint or a public key. */
      host_key: text,
    }),
    secretKeys: ["private_key", "passphrase"],
  },
} as const satisfies Descriptor;
