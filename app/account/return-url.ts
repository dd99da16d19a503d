/** The route to go on to after signing in. The parameter comes from a link, so it is kept within the page. */
export function returnUrl(next: string | null, baseUrl: string): string {
  const url = new URL(baseUrl + (next ?? "").replace(/^[/\\]+/, "")).href;
  return url.startsWith(baseUrl) && !url.startsWith(`${baseUrl}sign-in`) ? url : baseUrl;
}
