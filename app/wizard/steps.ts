import type { SourceRecord } from "../../server/contract/records.ts";
import { descriptorOf } from "../../src-worker/model/kinds/kinds.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import type { KindForms } from "../kinds/form.ts";
import { hasGateway } from "../shell/hosting.ts";
import { isDirect, takesLocalFiles } from "./draft.ts";
import {
  defaultsProblems,
  extractProblem,
  maskingProblem,
  multilineProblem,
  type PatternLimits,
  type Problem,
  remapProblem,
  slugProblem,
  timeZoneProblem,
} from "./problems.ts";

interface Surroundings {
  saved?: SourceRecord;
  /** The slugs of the other sources. */
  taken: readonly string[];
  limits: PatternLimits;
  mayGiveAddress: boolean;
  forms: KindForms;
}

const labelled = (label: string, problem: Problem): Problem => problem && `${label}: ${problem}`;

function connectionProblems(draft: Source, { saved, mayGiveAddress, forms }: Surroundings): Problem[] {
  const { connection = {} } = draft;
  const form = forms[draft.kind];
  if (!hasGateway && !takesLocalFiles(draft) && !isDirect(draft))
    return [`This ${descriptorOf(draft).label} source needs the gateway, which this page runs without`];
  const location = form.locationProblems?.(draft) ?? [];
  if (!form.connection || typeof connection === "string") return location;
  if (!saved && !mayGiveAddress) return ["Choose a shared connection"];
  return [form.connection.problem(connection, saved?.secrets ?? []), ...location];
}

export const STEPS = [
  { id: "connection", label: "Connection", problems: connectionProblems },
  {
    id: "scope",
    label: "Scope and columns",
    problems: (draft, { forms }) => [
      ...(forms[draft.kind].scopeProblems?.(draft) ?? []),
      isDirect(draft) && draft.masking.length > 0 ? "A source with masking allows no direct connection" : null,
      ...Object.values(defaultsProblems(draft)).map((problem) => labelled("Defaults", problem)),
      timeZoneProblem(draft.timezone),
      labelled("Multi-line entries", multilineProblem(draft)),
      ...draft.masking.map((rule, index) => labelled(`Masking rule ${index + 1}`, maskingProblem(rule))),
    ],
  },
  {
    id: "severity",
    label: "Severity",
    problems: ({ severity_rules: { extract, remap } }, { limits }) => [
      ...extract.map((rule, index) => labelled(`Extraction rule ${index + 1}`, extractProblem(rule, limits))),
      ...remap.map((rule, index) => labelled(`Remap rule ${index + 1}`, remapProblem(rule, limits))),
    ],
  },
  // Operators are checked in the worker: by their own step, and again on saving.
  { id: "operators", label: "Operators", problems: () => [] },
  {
    id: "name",
    label: "Name",
    problems: ({ name, slug }, { taken }) => [name?.trim() ? null : "Give the source a name", slugProblem(slug, taken)],
  },
  { id: "review", label: "Review", problems: () => [] },
] as const satisfies readonly { id: string; label: string; problems(draft: Source, around: Surroundings): Problem[] }[];

export type StepId = (typeof STEPS)[number]["id"];
export type StepProblems = Partial<Record<StepId, string>>;

export function stepIndex(step: StepId): number {
  return STEPS.findIndex(({ id }) => id === step);
}

/** The first thing wrong in each step. */
export function problemsByStep(draft: Source, around: Surroundings): StepProblems {
  return Object.fromEntries(STEPS.map(({ id, problems }) => [id, problems(draft, around).find(Boolean)]));
}
