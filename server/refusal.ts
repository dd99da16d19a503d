import { UserError } from "../src-worker/model/errors.ts";

/** A `UserError` with an HTTP status of its own. Any other one is a 400. */
export class Refusal extends UserError {
  constructor(
    readonly status: 401 | 403 | 404 | 409 | 413 | 429 | 503,
    message: string,
  ) {
    super(message);
  }
}

/** Unlike a token, a session comes back by signing in, so a page may keep asking. */
export class SessionEnded extends Refusal {
  constructor() {
    super(401, "Your session has ended. Sign in to go on");
  }
}

/** Something that is hidden from the caller reads the same as something that does not exist. */
export function notFound(what: string): Refusal {
  return new Refusal(404, `There is no ${what}, or you have no access to it.`);
}

export function staleRevision(what: string): Refusal {
  return new Refusal(409, `Someone else changed ${what} after you opened it. Load it again, then repeat your change.`);
}

/** A failed catalog query quotes its parameters, password hashes among them, so only its cause is logged. */
export function describeFault(error: unknown): string {
  const fault = error instanceof Error && "params" in error ? error.cause : error;
  return fault instanceof Error ? fault.stack || fault.message : String(fault);
}
