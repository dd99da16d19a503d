import { Text } from "@mantine/core";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { BrowseResult } from "../../src-worker/model/browse.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";

/** How long typing must pause before the back end is asked. */
export const SELECTOR_PAUSE_MS = 400;

const NAMES_SHOWN = 4;

function summaryOf(what: string, { items, notes }: BrowseResult): string {
  const names = items.slice(0, NAMES_SHOWN).map(({ value }) => value);
  if (items.length > NAMES_SHOWN) names.push(`and ${items.length - NAMES_SHOWN} more`);
  return [
    `${what.charAt(0).toUpperCase()}${what.slice(1)} that match now: ${names.join(", ") || "none"}.`,
    ...notes,
  ].join(" ");
}

/** What the selectors select, or the back end's complaint about one, before they are applied. */
export function Matches({ what, matches }: { what: string; matches: UseQueryResult<BrowseResult> }): ReactElement {
  if (matches.isError) return <ErrorNotice error={matches.error} />;
  return (
    <Text size="xs" c="dimmed" role="status" style={{ overflowWrap: "anywhere" }}>
      {matches.data ? summaryOf(what, matches.data) : `Listing ${what}…`}
    </Text>
  );
}
