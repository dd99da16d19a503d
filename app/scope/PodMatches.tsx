import { Text } from "@mantine/core";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { BrowseResult } from "../../src-worker/model/browse.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";

/** How long typing must pause before the cluster is asked. */
export const SELECTOR_PAUSE_MS = 400;

const NAMES_SHOWN = 4;

function summaryOf({ items, notes }: BrowseResult): string {
  const names = items.slice(0, NAMES_SHOWN).map(({ value }) => value);
  if (items.length > NAMES_SHOWN) names.push(`and ${items.length - NAMES_SHOWN} more`);
  return [`Pods that match now: ${names.join(", ") || "none"}.`, ...notes].join(" ");
}

/** What the selectors select, or the cluster's complaint about one, before they are applied. */
export function PodMatches({ pods }: { pods: UseQueryResult<BrowseResult> }): ReactElement {
  if (pods.isError) return <ErrorNotice error={pods.error} />;
  return (
    <Text size="xs" c="dimmed" role="status" style={{ overflowWrap: "anywhere" }}>
      {pods.data ? summaryOf(pods.data) : "Listing pods…"}
    </Text>
  );
}
