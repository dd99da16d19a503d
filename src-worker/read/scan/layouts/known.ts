import { LayoutMatcher } from "../layout-matcher.ts";
import type { KnownLayout } from "./layout.ts";
import { LOGGER_LAYOUTS } from "./loggers.ts";
import { SERVER_LAYOUTS } from "./servers.ts";
import { WEB_LAYOUTS } from "./web.ts";

export const KNOWN_LAYOUTS: readonly KnownLayout[] = [...LOGGER_LAYOUTS, ...SERVER_LAYOUTS, ...WEB_LAYOUTS];

export const MISLEADING_LAYOUTS = new LayoutMatcher(KNOWN_LAYOUTS.filter(({ misleads }) => misleads));

let matcher: LayoutMatcher | undefined;

export function knownLayouts(): LayoutMatcher {
  matcher ??= new LayoutMatcher(KNOWN_LAYOUTS);
  return matcher;
}
