import { UserError } from "../../src-worker/model/errors.ts";
import { pickedSource } from "../../src-worker/model/source/parts.ts";
import { type ConnectedSource, parseSource, type Source } from "../../src-worker/model/source/source.ts";
import type { Reach } from "../backends/backend.ts";
import { findConnection } from "../catalog/connections.ts";
import { findSource, inlineSettings, listSources } from "../catalog/sources.ts";
import { type GuardedSettings, guard } from "../catalog/vault.ts";
import type { Gateway, KnownSource } from "./gateway.ts";

/** What a back end takes. It holds secrets, so it never goes into a reply or a log. */
export interface OpenedSource {
  source: ConnectedSource;
  reach: Reach;
}

type Connectable = Pick<KnownSource, "inline" | "declared"> & { source: Source };

export async function findKnownSource({ declared, catalog }: Gateway, slug: string): Promise<KnownSource | undefined> {
  if (declared.has(slug)) return declared.get(slug);
  const picked = pickedSource(slug);
  if (picked)
    return {
      source: { ...parseSource({}), ...picked } as KnownSource["source"],
      inline: guard({}),
      revision: 0,
      declared: true,
    };
  const stored = await findSource(catalog, slug);
  return stored && { ...stored, declared: false };
}

export async function listKnownSources({ declared, catalog }: Gateway): Promise<KnownSource[]> {
  const stored = (await listSources(catalog)).filter(({ source }) => !declared.has(source.slug));
  return [...declared.values(), ...stored.map((entry) => ({ ...entry, declared: false }))];
}

/** The source's own settings or those of the shared connection that it names; undefined if that does not exist. */
export async function settingsOf(
  { catalog }: Gateway,
  { source, inline }: Connectable,
): Promise<GuardedSettings | undefined> {
  if (typeof source.connection !== "string") return inline;
  const shared = await findConnection(catalog, source.connection);
  return shared?.kind === source.kind ? shared.settings : undefined;
}

export async function connect(gateway: Gateway, known: Connectable): Promise<OpenedSource> {
  const { source, declared } = known;
  const settings = await settingsOf(gateway, known);
  if (!settings) throw new UserError(`connection: there is no ${source.kind} connection named "${source.connection}".`);
  return {
    source: {
      ...source,
      connection: source.connection === undefined ? undefined : settings.reveal(),
    } as ConnectedSource,
    reach: {
      // A shared connection was written in the page, whoever declared the source that names it.
      trusted: declared && typeof source.connection !== "string",
      allowedFolders: gateway.settings.allowFolder,
      allowedKubeconfigs: gateway.settings.allowKubeconfig,
      allowedSsh: gateway.settings.allowSsh,
      allowsJournal: gateway.settings.allowJournal,
    },
  };
}

/** For a source that is not stored yet, and so holds its secrets in clear. */
export function connectNew(gateway: Gateway, source: Source, declared = false): Promise<OpenedSource> {
  return connect(gateway, { source, inline: guard(inlineSettings(source)), declared });
}
