import type { IncomingMessage } from "node:http";
import { isIP, isIPv4 } from "node:net";
import type { Gateway } from "../gateway/gateway.ts";
import { Refusal } from "../refusal.ts";

function hostnameOf(host: string): string {
  const name = isIP(host) || !URL.canParse(`http://${host}`) ? host : new URL(`http://${host}`).hostname;
  return name.replace(/^\[|\]$/g, "");
}

export function isLoopback(host: string): boolean {
  const name = hostnameOf(host);
  return (
    name === "localhost" || name.endsWith(".localhost") || name === "::1" || (isIPv4(name) && name.startsWith("127."))
  );
}

/**
 * Another site can make a browser send requests here in two ways: under its own name, pointed at this address (the Host
 * shows that), or under ours (the Origin shows that). Nobody can point an IP address elsewhere.
 */
export function refuseForeign({ settings, accounts }: Gateway, { headers }: IncomingMessage): void {
  const { host = "", origin } = headers;
  const publicUrl = settings.publicUrl === undefined ? undefined : new URL(settings.publicUrl);
  const name = hostnameOf(host);
  const known = [settings.host, ...settings.allowHost, ...(publicUrl ? [publicUrl.host] : [])].map(hostnameOf);
  if (/[@/\\]/.test(host) || !(isLoopback(host) || known.includes(name) || (accounts && isIP(name)))) {
    throw new Refusal(
      403,
      `This gateway does not answer to the host "${host}". Name it in --public-url or --allow-host.`,
    );
  }
  if (origin === undefined || origin === publicUrl?.origin) return;
  // The public name under another scheme is another origin, which a network can forge.
  const from = URL.canParse(origin) ? new URL(origin).host : undefined;
  if (from !== host.toLowerCase() || from === publicUrl?.host) {
    throw new Refusal(403, `This gateway takes no requests from pages at ${origin}. Behind a proxy, set --public-url.`);
  }
}

/** Each trusted proxy appends the address that it saw, so whatever stands further left may be forged. */
export function clientAddress({ settings }: Gateway, { headers, socket }: IncomingMessage): string {
  const forwarded = String(headers["x-forwarded-for"] ?? "").match(/[^\s,]+/g) ?? [];
  const hops = [...forwarded, socket.remoteAddress ?? ""];
  return (hops[Math.max(0, hops.length - 1 - settings.trustedProxies)] ?? "").replace(/^::ffff:/, "").slice(0, 64);
}

/** The path below the sub-path. A proxy may pass the sub-path on or strip it. */
export function localPath({ settings }: Gateway, pathname: string): string {
  return pathname.startsWith(settings.basePath) ? pathname.slice(settings.basePath.length - 1) : pathname;
}
