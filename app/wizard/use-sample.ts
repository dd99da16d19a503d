import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import type { SourceRecord } from "../../server/contract/records.ts";
import type { SampledLines } from "../../src-worker/model/browse.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { catalog } from "../catalog/active-catalog.ts";
import { SOURCE_DEFAULTS } from "../catalog/page-sources.ts";
import { takesLocalFiles } from "./draft.ts";
import type { StepProps } from "./step-props.ts";
import type { Reach } from "./use-reach.ts";
import { workbench } from "./workbench.ts";

/** The lines that the previews run on. It outlives a step, so pasted lines are there on coming back. */
export interface Sample extends SampledLines {
  origin: "source" | "pasted";
  /** Null for a source that has no lines of its own to fetch. */
  setOrigin: ((origin: Sample["origin"]) => void) | null;
  pasted: string;
  setPasted(text: string): void;
  loading: boolean;
  error: Error | null;
  reload(): void;
}

const NO_LINES: string[] = [];

/** The draft without what comes after reading, so that a half-typed rule neither fails a request nor repeats it. */
export function readingPart({ draft, saved }: Omit<StepProps, "onChange">): Source {
  const {
    slug: _slug,
    name: _name,
    description: _description,
    columns: _columns,
    defaults: _defaults,
    ...rest
  } = draft;
  // Having operators at all changes how lines are read. The saved ones serve, since they ask for no further rights.
  const standIns = saved?.source.operators.length ? saved.source.operators : [{ type: "noop" }];
  return {
    ...rest,
    operators: draft.operators.length > 0 ? standIns : [],
    severity_rules: SOURCE_DEFAULTS.severity_rules,
  };
}

export function useSample(draft: Source, saved: SourceRecord | undefined, reach: Reach, needed: boolean): Sample {
  const [chosen, choose] = useState<Sample["origin"]>("source");
  const [pasted, setPasted] = useState("");
  const source = readingPart({ draft, saved });
  const hasLines = reach.maySample && !takesLocalFiles(draft);
  const origin = hasLines && !reach.isUnasked ? chosen : "pasted";
  const setOrigin = (next: Sample["origin"]): void => {
    if (next === "source") reach.setAsked(true);
    choose(next);
  };
  const fetched = useQuery({
    queryKey: ["sample", source],
    queryFn: ({ signal }) => catalog.sampleDraft({ source, editing: saved?.slug }, signal),
    enabled: needed && origin === "source",
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 0,
  });
  const split = useQuery({
    queryKey: ["pasted", source.multiline, source.layouts, source.masking, source.operators, pasted],
    queryFn: async (): Promise<SampledLines> => ({
      lines: await workbench.readEntries({ ...source, encoding: undefined }, new Blob([pasted])),
    }),
    enabled: needed && origin === "pasted",
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const { data, isLoading, error, refetch } = origin === "source" ? fetched : split;
  return {
    lines: data?.lines ?? NO_LINES,
    levels: data?.levels,
    origin,
    setOrigin: hasLines ? setOrigin : null,
    pasted,
    setPasted,
    loading: isLoading || fetched.isRefetching,
    error,
    reload: () => void refetch(),
  };
}
