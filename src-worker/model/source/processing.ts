import * as z from "zod";

const maskingRule = z.strictObject({ text: z.string().min(1), placeholder: z.string().default("***") });

/** Each operator's own keys are checked when the pipeline is built. */
const operator = z.looseObject({ type: z.string() });

export const processingKeys = {
  masking: z.array(maskingRule).default([]),
  operators: z.array(operator).default([]),
};

export type MaskingRule = z.output<typeof maskingRule>;
export type OperatorConfig = z.output<typeof operator>;
