import { type Deed, recordEvent } from "../catalog/audit.ts";
import type { Store } from "../catalog/catalog.ts";
import type { Gateway } from "./gateway.ts";

export interface Author {
  actor: string;
  address: string;
}

/** A change and its entry in the audit log are one transaction: both happen, or neither. */
export async function change<T>(
  gateway: Gateway,
  author: Author,
  deed: Deed,
  work: (store: Store) => Promise<T>,
): Promise<T> {
  const result = await gateway.catalog.write(async (store) => {
    const done = await work(store);
    await recordEvent(store, { ...author, ...deed });
    return done;
  });
  gateway.events.dispatchEvent(new Event("change"));
  return result;
}

/** An entry in the audit log for something that changes nothing else. */
export function record({ catalog }: Gateway, author: Author, deed: Deed): Promise<void> {
  return catalog.write((store) => recordEvent(store, { ...author, ...deed }));
}
