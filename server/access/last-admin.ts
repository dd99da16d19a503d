import type { Store } from "../catalog/catalog.ts";
import { hasAdmin } from "../catalog/users.ts";
import { Refusal } from "../refusal.ts";

/** Wraps a change so that it is undone if it would lock the last admin out. */
export function keepingAnAdmin(work: (store: Store) => Promise<void>): (store: Store) => Promise<void> {
  return async (store) => {
    const hadAdmin = await hasAdmin(store);
    await work(store);
    if (hadAdmin && !(await hasAdmin(store))) {
      throw new Refusal(409, "That would leave no admin who can sign in. Make someone else an admin first.");
    }
  };
}
