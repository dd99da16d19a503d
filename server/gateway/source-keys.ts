import { createHash, randomUUID } from "node:crypto";
import type { Catalog } from "../catalog/catalog.ts";
import { adoptUnkeyed, hasLeftovers, hasRolesUnderOtherKeys } from "../catalog/sources.ts";
import type { Gateway, KnownSource } from "./gateway.ts";

/**
 * The catalog files roles, views and snapshots under a source's key, which for most sources is the slug. A source that
 * reads the command line's FILEs has the same slug whatever they are, so its key names them too: `files@DIGEST`.
 * The key of a picked merge is made of those of its parts.
 */

export function keyOf({ declared }: Pick<Gateway, "declared">, slug: string): string {
  return slug.replace(/[^+]+/g, (each) => declared.get(each)?.key ?? each);
}

export function slugOf(key: string): string {
  return key.replace(/@[^+]*/g, "");
}

/** Such a name stands for whatever the shell attached this time. */
const INHERITED_INPUT = /^(?:-|\/dev\/stdin|\/(?:dev|proc\/self)\/fd\/\d+)$/;

function digestOf(files: string[], team: boolean): string {
  const names = files.map((file) => (team && INHERITED_INPUT.test(file) ? randomUUID() : file));
  return createHash("sha256")
    .update(JSON.stringify([...new Set(names)].sort()))
    .digest("hex")
    .slice(0, 32);
}

/** Gives a key to each declared source that reads the FILEs. */
export async function keyByFiles(
  declared: Map<string, KnownSource>,
  catalog: Catalog,
  team: boolean,
  warn: (message: string) => void,
): Promise<void> {
  for (const [slug, known] of declared) {
    if (!known.files) continue;
    const key = `${slug}@${digestOf(known.files, team)}`;
    declared.set(slug, { ...known, key });
    const adopted = await catalog.write((store) => adoptUnkeyed(store, slug, key));
    if (!team) continue;
    if (adopted) {
      warn(`The roles, views and snapshots of "${slug}" belong to ${known.files.join(", ")} from now on.`);
    } else if (!(await hasLeftovers(catalog, key)) && (await hasRolesUnderOtherKeys(catalog, slug))) {
      warn(`The roles on "${slug}" were given for other input, so only admins can read this one.`);
    }
  }
}
