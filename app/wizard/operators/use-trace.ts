import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { localTimeZone } from "../../../src-worker/model/time.ts";
import type { LineTrace, OperatorFault } from "../../../src-worker/pipeline/api.ts";
import { ruleId } from "../rule-id.ts";
import { workbench } from "../workbench.ts";

export interface Trace {
  lines: LineTrace[];
  fault?: OperatorFault;
}

export function describeFault({ index, key, message }: OperatorFault): string {
  return [index === null ? null : `Operator ${index + 1}`, key, message].filter(Boolean).join(": ");
}

/** Runs the operators over the lines. While one is unfinished or wrong, those before it still show. */
export function useTrace({ operators, timezone }: Source, lines: string[]): { trace: Trace; error: Error | null } {
  const timeZone = timezone ?? localTimeZone();
  const { data, error } = useQuery({
    queryKey: ["operator-trace", operators, timeZone, ruleId(lines)],
    queryFn: async (): Promise<Trace> => {
      const whole = await workbench.traceOperators(operators, lines, timeZone);
      if (!whole.fault) return whole;
      const start = await workbench.traceOperators(operators.slice(0, whole.fault.index ?? 0), lines, timeZone);
      return { lines: start.lines ?? [], fault: whole.fault };
    },
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  return { trace: data ?? { lines: [] }, error };
}

/** The first thing wrong with the operators, whichever step is on screen. */
export function useOperatorsProblem({ operators }: Source, unread: string | undefined): string | null {
  const { data } = useQuery({
    queryKey: ["operator-check", operators],
    queryFn: async () => (operators.length > 0 ? workbench.traceOperators(operators, [], "UTC") : { fault: undefined }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  if (unread !== undefined) return "The YAML cannot be read yet";
  return data?.fault ? describeFault(data.fault) : null;
}
