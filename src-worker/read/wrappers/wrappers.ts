import { cri } from "./cri.ts";
import { jsonFile } from "./json-file.ts";
import { otlp } from "./otlp.ts";
import { compose, kubectl, timestamped } from "./prefixed.ts";
import type { Wrapper } from "./wrapper.ts";

/** The first that recognises a file's head reads the file. */
export const WRAPPERS: readonly Wrapper[] = [otlp, jsonFile, cri, kubectl, compose, timestamped];
