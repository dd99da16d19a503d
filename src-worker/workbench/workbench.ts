import { checkSource } from "../engine/check-source.ts";
import { operatorTools } from "../pipeline/operator-tools.ts";
import { parseSourceFile, printSourceFile } from "../pipeline/source-file.ts";
import { proposeRegex, suggestRules } from "../severity/suggest.ts";
import type { Workbench } from "./api.ts";
import { previewSeverity, readEntries } from "./sample.ts";

export const workbench: Workbench = {
  ...operatorTools,
  checkSource,
  parseSourceFile: async (text, fileName) => parseSourceFile(text, fileName),
  printSource: async (source) => printSourceFile(source),
  readEntries,
  previewSeverity,
  suggestRules: async (lines) => suggestRules(lines),
  proposeRegex: async (line, selection) => proposeRegex(line, selection),
};
