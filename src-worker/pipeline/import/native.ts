import { withoutForeignKeys } from "../../model/source/kind-keys.ts";
import { sourceSchema } from "../../model/source/source.ts";
import { checkOperators } from "../graph.ts";
import { createMasker } from "../masking.ts";
import { applyPreset } from "../presets.ts";
import { parseSettings, within } from "../setting-error.ts";
import type { Importer } from "./importing.ts";

/** Logloupe's own source file. An unknown key is an error here, since it can only be a mistake. */
export const importNative: Importer = ({ preset, ...document }, warn) => {
  const source = withoutForeignKeys(parseSettings(sourceSchema, document), warn);
  createMasker(source.masking);
  within(["operators"], () => checkOperators(source.operators));
  return [preset === undefined ? source : within(["preset"], () => applyPreset(source, preset))];
};
