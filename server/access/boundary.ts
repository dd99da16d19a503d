import { connects } from "../../src-worker/model/kinds/kinds.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import type { Store } from "../catalog/catalog.ts";
import { Refusal } from "../refusal.ts";
import { type Caller, canCreateSources, canManageConnections } from "./caller.ts";
import { openConnection } from "./targets.ts";

/** Whoever sets a source's boundary can read all that lies behind its connection, so it takes the right to use that. */
export async function demandConnectionUse(
  store: Store,
  caller: Caller,
  source: Source,
  changed?: string[],
): Promise<void> {
  const deed = changed ? `Changing ${changed.join(", ")}` : "This";
  if (typeof source.connection === "string") {
    try {
      await openConnection(store, caller, source.connection, "use");
    } catch (error) {
      if (!changed || !(error instanceof Refusal)) throw error;
      throw new Refusal(403, `${deed} needs the right to use the connection "${source.connection}".`);
    }
  } else if (!connects(source.kind)) {
    if (!canCreateSources(caller))
      throw new Refusal(403, `${deed} needs the source manager role, since it names files.`);
  } else if (!canManageConnections(caller)) {
    throw new Refusal(403, `${deed} needs the connection manager role, since the source has a connection of its own.`);
  }
}
