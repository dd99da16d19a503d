import "../model/no-eval.ts";
import { checkSource } from "../engine/check-source.ts";
import { exposeGuarded } from "../engine/expose.ts";
import type { OperatorTools } from "../pipeline/api.ts";
import { proposeRegex, suggestRules } from "../severity/suggest.ts";
import type { Workbench } from "./api.ts";
import { countLayouts, matchLayout } from "./layouts.ts";
import { previewSeverity, readEntries } from "./sample.ts";

const sourceFiles = (): Promise<typeof import("./import.ts")> => import("./import.ts");
const operatorTools = async (): Promise<OperatorTools> => (await import("../pipeline/operator-tools.ts")).operatorTools;

const workbench: Workbench = {
  operatorChoices: async () => (await operatorTools()).operatorChoices(),
  traceOperators: async (...request) => (await operatorTools()).traceOperators(...request),
  applyPreset: async (source, name) => (await operatorTools()).applyPreset(source, name),
  checkSource,
  readImport: async (...request) => (await sourceFiles()).readImport(...request),
  printSource: async (source) => (await sourceFiles()).printSourceFile(source),
  readEntries,
  previewSeverity,
  countLayouts: async (own, lines) => countLayouts(own, lines),
  matchLayout: async (pattern, lines) => matchLayout(pattern, lines),
  suggestRules: async (lines) => suggestRules(lines),
  proposeRegex: async (line, selection) => proposeRegex(line, selection),
};

exposeGuarded(workbench);
