import { can } from "../model/kinds/kinds.ts";
import type { Source } from "../model/source/source.ts";
import { type Origin, upgradeFields, upgradeGroupBy, upgradeQuery } from "./upgrade.ts";

type Upgrade = (text: string, origin: Origin, source: Source) => string;

const UPGRADES: Readonly<Record<string, Upgrade>> = {
  query: upgradeQuery,
  columns: upgradeFields,
  fields: upgradeFields,
  ctx_pods_flyql_filter: upgradeQuery,
  graph_group_by(text, origin, source) {
    const field = upgradeGroupBy(text, origin);
    return field !== "" && field === source.severity_column ? "severity" : field;
  },
  /** Telescope's range included its end. */
  to: (text) => (/^\d{1,15}$/.test(text) ? String(Number(text) + 1) : text),
};

/** The parameters of a Telescope link, in our terms. A source that did not come from Telescope leaves them as they are. */
export function upgradeLink(params: URLSearchParams, source: Source): URLSearchParams {
  const { dialect, kind } = source;
  if (!dialect) return params;
  const origin = { dialect, isSql: can({ kind }, "speaksSql") };
  return new URLSearchParams(
    [...params].map(([name, text]) => [
      name,
      Object.hasOwn(UPGRADES, name) ? UPGRADES[name]!(text, origin, source) : text,
    ]),
  );
}
