import { useState } from "react";
import type { SourceRecord } from "../../server/contract/records.ts";
import { can, connects, descriptorOf } from "../../src-worker/model/kinds/kinds.ts";
import { changedKeys } from "../../src-worker/model/source/boundary.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { useConnections, useInfo } from "../catalog/hooks.ts";
import { useKindForms } from "../kinds/kinds.ts";
import { connectionProblem } from "./steps.ts";

/** What the wizard may ask of the draft's back end, so that it neither offers what is refused nor connects unasked. */
export interface Reach {
  /** The right that the user would need to change what the draft reads, if they do not have it. */
  lacks: string | null;
  /** The connection is filled in, and they may list all that is behind it. */
  mayBrowse: boolean;
  /** The connection is filled in, and they may read its lines. */
  maySample: boolean;
  /** The address is the one that the wizard began with, and the user has not yet said to use it. */
  isUnasked: boolean;
  setAsked(asked: boolean): void;
}

/** The gateway's own rule is `demandConnectionUse`. */
function useLackedRight({ kind, connection }: Source): string | null {
  const info = useInfo();
  const connections = useConnections().data;
  if (typeof connection === "string") {
    const mayUse = connections?.some(({ name, permissions }) => name === connection && permissions.includes("use"));
    return mayUse === false ? `the right to use the connection "${connection}"` : null;
  }
  if (connects(kind)) return info?.canManageConnections === false ? "the connection manager role" : null;
  return info?.canCreateSources === false ? "the source manager role" : null;
}

export function useReach(draft: Source, saved: SourceRecord | undefined): Reach {
  const [asked, setAsked] = useState(false);
  const lacked = useLackedRight(draft);
  const lacks = saved && can(draft, "merges") ? null : lacked;
  const isComplete = connectionProblem(draft, useKindForms(), saved) === null;
  const mayDraft = isComplete && (saved?.permissions.includes("edit") ?? true);
  const initial = descriptorOf(draft).connection?.initial;
  const isInitial =
    initial !== undefined &&
    typeof draft.connection === "object" &&
    changedKeys<object>(initial, draft.connection).length === 0;
  return {
    lacks,
    mayBrowse: mayDraft && !lacks,
    maySample: mayDraft && (!lacks || Boolean(saved?.permissions.includes("use"))),
    isUnasked: isInitial && !saved && !asked,
    setAsked,
  };
}
