import type { SourceRecord } from "../../server/contract/records.ts";
import { can, descriptorOf, type SecretKey } from "../../src-worker/model/kinds/kinds.ts";
import { addressFault } from "../../src-worker/model/source/address.ts";
import { boundaryChanges } from "../../src-worker/model/source/boundary.ts";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import type { Source } from "../../src-worker/model/source/source.ts";
import { isWithheld, WITHHELD_FAULT } from "../../src-worker/model/source/withheld.ts";
import type { ConnectionForm, KindForms } from "../kinds/form.ts";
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
  /** The right that the user would need to change what the draft reads, if they do not have it. */
  lacks: string | null;
  /** They are checked in the worker. */
  operatorsProblem: Problem;
  forms: KindForms;
}

const labelled = (label: string, problem: Problem): Problem => problem && `${label}: ${problem}`;

/** What keeps the draft from being connected to. */
export function connectionProblem(draft: Source, forms: KindForms, saved?: SourceRecord): Problem {
  const { connection = {} } = draft;
  const form = forms[draft.kind];
  if (!hasGateway && !takesLocalFiles(draft) && !isDirect(draft))
    return `This ${descriptorOf(draft).label} source needs the gateway, which this page runs without`;
  const own =
    form.connection && typeof connection === "object"
      ? (settingsProblem(form.connection, connection, saved?.secrets) ??
        form.connection.unready?.(connection, saved?.connection))
      : null;
  return own ?? form.locationProblems?.(draft).find(Boolean) ?? null;
}

export function settingsProblem(
  form: ConnectionForm,
  settings: ConnectionSettings,
  stored: readonly SecretKey[] = [],
): Problem {
  return form.problem(settings, stored) ?? labelled("Address", addressFault(settings));
}

/** The gateway would refuse to save it. */
function rightsProblem(draft: Source, { saved, lacks }: Surroundings): Problem {
  if (!lacks) return null;
  if (!saved) return typeof draft.connection === "string" ? `This needs ${lacks}` : "Choose a shared connection";
  const changed = boundaryChanges(saved.source, draft);
  return changed.length > 0 ? `Changing ${changed.join(", ")} needs ${lacks}` : null;
}

export const STEPS = [
  {
    id: "connection",
    label: "Connection",
    problems: (draft, around) => [rightsProblem(draft, around), connectionProblem(draft, around.forms, around.saved)],
  },
  {
    id: "scope",
    label: "Scope and columns",
    problems: (draft, { forms }) => [
      ...(forms[draft.kind].scopeProblems?.(draft) ?? []),
      isDirect(draft) && draft.masking.length > 0 ? "A source with masking allows no direct connection" : null,
      ...Object.values(defaultsProblems(draft)).map((problem) => labelled("Defaults", problem)),
      timeZoneProblem(draft.timezone),
      labelled("Multi-line entries", multilineProblem(draft)),
      ...draft.masking.map((rule, index) =>
        labelled(`Masking rule ${index + 1}`, isWithheld(rule) ? WITHHELD_FAULT : maskingProblem(rule)),
      ),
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
  { id: "operators", label: "Operators", problems: (_, { operatorsProblem }) => [operatorsProblem] },
  {
    id: "name",
    label: "Name",
    problems: ({ name, slug }, { taken, saved }) => [
      name?.trim() ? null : "Give the source a name",
      saved ? null : slugProblem(slug, taken),
    ],
  },
  { id: "review", label: "Review", problems: () => [] },
] as const satisfies readonly { id: string; label: string; problems(draft: Source, around: Surroundings): Problem[] }[];

export type StepId = (typeof STEPS)[number]["id"];
export type StepProblems = Partial<Record<StepId, string>>;

/** The parts of a merged source keep their own rules. */
export function stepsOf(draft: Source): (typeof STEPS)[number][] {
  return STEPS.filter(({ id }) => !can(draft, "merges") || (id !== "severity" && id !== "operators"));
}

export function stepIndex(step: StepId): number {
  return STEPS.findIndex(({ id }) => id === step);
}

/** The first thing wrong in each step. */
export function problemsByStep(draft: Source, around: Surroundings): StepProblems {
  return Object.fromEntries(STEPS.map(({ id, problems }) => [id, problems(draft, around).find(Boolean)]));
}
