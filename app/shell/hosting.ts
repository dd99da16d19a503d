/**
 * The gateway rewrites the page's `<base>` to the path that it serves under, and a static host leaves it as built.
 * Asking the network instead would mistake a gateway that is down or slow for no gateway at all.
 */
export const hasGateway: boolean = document.querySelector("base")?.getAttribute("href") !== "./";

/** Absolute, and ends in a slash. */
export const baseUrl: string = new URL(".", document.baseURI).href;

/**
 * The address of a route such as `/sources/demo/explore?v=1`, to give to someone else. A static host has no fallback
 * for deep links, so routes live in the hash there.
 */
export function linkTo(route: string): string {
  const path = route.replace(/^\//, "");
  return hasGateway ? `${baseUrl}${path}` : `${location.origin}${location.pathname}#/${path}`;
}

export function explorerRoute(slug: string): string {
  return `/sources/${encodeURIComponent(slug).replaceAll("%2B", "+")}/explore`;
}
