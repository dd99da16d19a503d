import * as z from "zod";

/** Of each list of a source's rules. Every rule is compiled when the source opens, and is tried on every line. */
export const MAX_RULES = 1000;

const maskingRule = z.strictObject({ text: z.string().min(1), placeholder: z.string().default("***") });

/** Each operator's own keys are checked when the pipeline is built. */
const operator = z.looseObject({ type: z.string() });

export const processingKeys = {
  masking: z.array(maskingRule).max(MAX_RULES).default([]),
  operators: z.array(operator).default([]),
};

export type MaskingRule = z.output<typeof maskingRule>;
export type OperatorConfig = z.output<typeof operator>;
