import { UserError } from "../../src-worker/model/errors.ts";

/** A refusal by either catalog. `status` is HTTP's, or 0 when the gateway could not be reached. */
export class ApiError extends UserError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof ApiError && error.status === status;
}
