import { cloudJson, cloudWatchText, gcloudYaml } from "./cloud.ts";
import { eventXml } from "./event-viewer.ts";
import type { Export } from "./export.ts";
import { journalExport, journalJson } from "./journal.ts";
import { w3c } from "./w3c.ts";

/** The first that recognises a file's head reads the file. */
export const EXPORTS: readonly Export[] = [
  cloudJson,
  cloudWatchText,
  gcloudYaml,
  eventXml,
  journalExport,
  journalJson,
  w3c,
];
