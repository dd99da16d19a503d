import type { GatewayInfo } from "../../server/contract/records.ts";
import { type Source, sourceWithoutSecrets } from "../../src-worker/model/source/source.ts";
import { queryClient } from "../catalog/query-client.ts";

/** An unsaved draft outlives a reload, a dropped file and a new sign-in, for as long as its tab. Its secrets do not. */

const VERSION = 1;

export interface KeptDraft {
  draft: Source;
  /** The revision that the edit began from. */
  revision: number;
  /** What was typed for the operators, while it is not valid YAML. */
  unreadOperators?: string;
}

/** The next user to sign in on the tab does not get it. */
function keyOf(subject: string): string {
  const user = queryClient.getQueryData<GatewayInfo>(["info"])?.user;
  return `logloupe.draft.${subject}${user ? `@${user.id}` : ""}`;
}

export function keptDraft(subject: string): KeptDraft | null {
  try {
    const kept: (KeptDraft & { version: number }) | null = JSON.parse(sessionStorage.getItem(keyOf(subject)) ?? "null");
    return kept?.version === VERSION ? kept : null;
  } catch {
    return null;
  }
}

export function keepDraft(subject: string, kept: KeptDraft | null): void {
  try {
    if (kept === null) sessionStorage.removeItem(keyOf(subject));
    else
      sessionStorage.setItem(
        keyOf(subject),
        JSON.stringify({ version: VERSION, ...kept, draft: sourceWithoutSecrets(kept.draft) }),
      );
  } catch {
    // Storage is blocked or full. The draft is still on the screen.
  }
}
