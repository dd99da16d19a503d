import { hasGateway } from "../shell/hosting.ts";
import type { Catalog } from "./catalog.ts";
import { withDirectDrafts } from "./direct-drafts.ts";
import { gatewayCatalog } from "./gateway-catalog.ts";

type Call = (...args: unknown[]) => Promise<unknown>;

/** The browser's catalog brings the schema library with it, so it loads on its first call. */
function lazyBrowserCatalog(): Catalog {
  const forward =
    (name: string): Call =>
    async (...args) => {
      const { browserCatalog } = await import("./browser/browser-catalog.ts");
      return (browserCatalog(localStorage)[name as keyof Catalog] as Call)(...args);
    };
  return Object.fromEntries(Object.keys(gatewayCatalog).map((name) => [name, forward(name)])) as unknown as Catalog;
}

export const catalog: Catalog = withDirectDrafts(hasGateway ? gatewayCatalog : lazyBrowserCatalog());
