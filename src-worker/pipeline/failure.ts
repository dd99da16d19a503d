import { ExactNumber, isMap, type Value } from "../model/value.ts";

/** Why an operator could not handle one entry. It is no `Error`, since a stack trace for each line costs too much. */
export class Failure {
  constructor(readonly reason: string) {}
}

export function fail(reason: string): never {
  throw new Failure(reason);
}

/** For the reason of a failure: "a map", "text". */
export function kindOf(value: Value | undefined): string {
  if (value === null || value === undefined) return "nil";
  if (typeof value === "string") return "text";
  if (typeof value === "number" || value instanceof ExactNumber) return "a number";
  if (isMap(value)) return "a map";
  return Array.isArray(value) ? "a list" : "a boolean";
}
