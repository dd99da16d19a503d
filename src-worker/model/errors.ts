/** Half-open offsets into a text that the user wrote. */
export interface TextSpan {
  from: number;
  to: number;
}

/** A fault in what the user supplied. Its message names the cause and the place, and is shown as it is. */
export class UserError extends Error {
  override name = "UserError";
}

/** A fault at one place in a query or a field list, with the edit that mends it where one is known. */
export interface Diagnostic extends TextSpan {
  message: string;
  level: "error" | "warning" | "info";
  fix?: { label: string; insert: string } & TextSpan;
}

export class LanguageError extends UserError {
  override name = "LanguageError";

  constructor(readonly diagnostic: Diagnostic) {
    super(`${diagnostic.message} (at character ${diagnostic.from + 1})`);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Checks the name, since the class does not survive the trip out of a worker. */
export function isAbort(error: unknown): boolean {
  return error instanceof Error && error.name === "AbortError";
}
