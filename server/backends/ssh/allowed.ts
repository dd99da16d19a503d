import { UserError } from "../../../src-worker/model/errors.ts";
import type { Reach } from "../backend.ts";
import { fitsAny } from "../containers/choice.ts";
import { UpstreamError } from "../lines/line-kind.ts";

export const SSH_PORT = 22;

const PLACE = /^(?:([\w.*-]+)|\[([\da-f:]+)\])(?::(\d{1,5}))?:?(\/.*)?$/i;

interface Place {
  host: string;
  port: number;
  folder: string;
}

/** One value of the setting `allow_ssh`. */
export function parsePlace(text: string): Place {
  const [, name, ipv6, port = SSH_PORT, folder = "/"] = PLACE.exec(text) ?? [];
  const host = name ?? ipv6;
  if (host) return { host: host.toLowerCase(), port: Number(port), folder };
  throw new UserError(`allow_ssh: write "${text}" as HOST[:PORT][/FOLDER], such as web-*.example.com/var/log`);
}

/** A `*` keeps within one part of a name, or `10.0.0.*` would fit `10.0.0.example.com`. */
function fitsHost(pattern: string, host: string): boolean {
  const [patterns, parts] = [pattern.split("."), host.toLowerCase().split(".")];
  const fitsPart = (part: string, index: number): boolean => fitsAny([patterns[index] ?? ""], part);
  return pattern === "*" || (patterns.length === parts.length && parts.every(fitsPart));
}

/** The folders that a source may read on that host, or undefined for any. Throws if it may not connect at all. */
export function foldersAllowedOn(
  host: string,
  port: number,
  { trusted, allowedSsh = [] }: Reach,
): string[] | undefined {
  if (trusted) return undefined;
  const places = allowedSsh.map(parsePlace).filter((place) => place.port === port && fitsHost(place.host, host));
  if (places.length > 0) return places.map(({ folder }) => folder);
  const name = `${host.includes(":") ? `[${host}]` : host}${port === SSH_PORT ? "" : `:${port}`}`;
  throw new UpstreamError(
    `The operator has not allowed ssh to ${name}`,
    `Start the gateway with --allow-ssh ${name}/FOLDER`,
  );
}
