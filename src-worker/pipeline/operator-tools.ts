import type { OperatorTools } from "./api.ts";
import { operatorChoices } from "./operator-forms.ts";
import { applyPreset } from "./presets.ts";
import { traceOperators } from "./trace.ts";

export const operatorTools: OperatorTools = {
  operatorChoices: async () => operatorChoices(),
  traceOperators: async (operators, lines, timeZone) =>
    traceOperators(operators, lines, { nowMs: Date.now(), timeZone }),
  applyPreset: async (source, name) => applyPreset(source, name),
};
