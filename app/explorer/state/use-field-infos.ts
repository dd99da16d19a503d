import type { FieldInfo } from "../../../src-worker/engine/api.ts";
import { engine } from "../../engine/client.ts";
import { type Answer, REST_MS, useAnswer } from "./use-answer.ts";
import type { Ask } from "./watch-answer.ts";

const askFields: Ask<FieldInfo[]> = (view, signal) => engine.fields(view, signal);

export function useFieldInfos(): Answer<FieldInfo[]> {
  return useAnswer(askFields, REST_MS.tool);
}

/** Whether rows can sensibly be counted by this field: it has plain values, and they repeat. */
export function isCountable({ name, type }: FieldInfo): boolean {
  return type !== "map" && !["time", "body", "line"].includes(name);
}
