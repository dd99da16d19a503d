import { createHash } from "node:crypto";
import type { Watched } from "../../src-worker/engine/alerts/monitor.ts";
import type { AlertRule } from "../../src-worker/model/alerts.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { type Caller, LOCAL_CALLER } from "../access/caller.ts";
import { maskingOf, openForQuestion } from "../ask/at-gateway.ts";
import type { StoredAlert } from "../catalog/alerts.ts";
import { rolesHeldBy } from "../catalog/bindings.ts";
import { PAGE_SOURCES } from "../catalog/sources.ts";
import { findUser } from "../catalog/users.ts";
import type { Gateway } from "../gateway/gateway.ts";
import { findKnownSource, type OpenedSource } from "../gateway/known-sources.ts";
import { keyOf, slugOf } from "../gateway/source-keys.ts";
import { Refusal } from "../refusal.ts";

/** What a rule may read at this moment. */

export type Admission =
  | OpenedSource
  /** `isAbsent` says that this gateway was started without the source. */
  | { problem: string; isAbsent?: true };

const TAKE_OVER = "An admin can save the rule to take it over";

async function ownerOf({ accounts, catalog }: Gateway, ownerId: string | null): Promise<Caller | undefined> {
  if (!accounts) return LOCAL_CALLER;
  const user = ownerId === null ? undefined : await findUser(catalog, { id: ownerId });
  if (!user || user.disabled) return undefined;
  return { id: user.id, username: user.username, name: user.name, roles: await rolesHeldBy(catalog, user.id) };
}

export async function isPresent(gateway: Gateway, key: string): Promise<boolean> {
  const slug = slugOf(key);
  return keyOf(gateway, slug) === key && (PAGE_SOURCES.includes(slug) || Boolean(await findKnownSource(gateway, slug)));
}

export async function admit(gateway: Gateway, { source, ownerId }: StoredAlert): Promise<Admission> {
  if (!(await isPresent(gateway, source))) {
    return { problem: "The gateway was started without this source, or with other files", isAbsent: true };
  }
  const caller = await ownerOf(gateway, ownerId);
  if (!caller) return { problem: `Its owner is disabled or gone. ${TAKE_OVER}` };
  try {
    return await openForQuestion({ gateway, caller }, slugOf(source));
  } catch (error) {
    if (error instanceof Refusal) return { problem: `Its owner may no longer read the source. ${TAKE_OVER}` };
    if (error instanceof UserError) return { problem: error.message };
    throw error;
  }
}

/** Rules for which this is equal share one reading. */
export function readingOf(source: Source, { scope, timeZone }: AlertRule): Omit<Watched, "source"> {
  const readsZone =
    source.timezone === undefined && (can(source, "needsZone") || can(source, "merges") || source.operators.length > 0);
  const chosen = Object.entries(scope).filter(([, values]) => values.length > 0);
  return {
    scope: Object.fromEntries(chosen.sort().map(([key, values]) => [key, values.toSorted()])),
    timeZone: readsZone ? timeZone : "UTC",
  };
}

export function maskingDigest(opened: OpenedSource): string {
  return createHash("sha256").update(maskingOf(opened)).digest("base64url");
}
