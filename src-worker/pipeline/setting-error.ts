import type * as z from "zod";
import { UserError } from "../model/errors.ts";
import { describePlace, innermost } from "../model/issues.ts";

export type SettingPath = readonly PropertyKey[];

/** A fault at one key of a source. The path lets a file name the line, and a form mark the field. */
export class SettingError extends UserError {
  constructor(
    readonly path: SettingPath,
    readonly reason: string,
  ) {
    super(path.length > 0 ? `${describePlace(path)}: ${reason}` : reason);
  }
}

/** Places a user's fault in `work` under `path`. */
export function within<T>(path: SettingPath, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof SettingError) throw new SettingError([...path, ...error.path], error.reason);
    throw error instanceof UserError ? new SettingError(path, error.message) : error;
  }
}

function clearest(found: readonly z.core.$ZodIssue[]): SettingError {
  const issues = found.flatMap(innermost);
  // A misspelt key also leaves a required one missing, and the misspelling is the better clue.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0]!;
  return issue.code === "unrecognized_keys"
    ? new SettingError([...issue.path, issue.keys[0]!], "unknown setting")
    : new SettingError(issue.path, issue.message);
}

/** Throws one fault. */
export function parseSettings<Schema extends z.ZodType>(schema: Schema, settings: unknown): z.output<Schema> {
  const result = schema.safeParse(settings);
  if (result.success) return result.data;
  throw clearest(result.error.issues);
}

/** Deletes from `settings` the keys that the schema lacks, at any depth, and reports each. */
export function dropUnknownKeys(schema: z.ZodType, settings: unknown, report: (path: SettingPath) => void): void {
  for (const issue of schema.safeParse(settings).error?.issues ?? []) {
    if (issue.code !== "unrecognized_keys") continue;
    const owner = issue.path.reduce((value, key) => (value as Record<PropertyKey, unknown>)[key], settings);
    for (const key of issue.keys) {
      delete (owner as Record<string, unknown>)[key];
      report([...issue.path, key]);
    }
  }
}
