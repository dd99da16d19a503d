import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { dependsOnNames, review, withTextSearchFix } from "../../src-worker/language/assist/notes.ts";
import type { Diagnostic } from "../../src-worker/model/errors.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import { engine, useEngineStatus } from "../engine/client.ts";
import { type LanguageEditorProps, subjectOf } from "./props.ts";
import { madeByView, suggestNames } from "./suggestions.ts";

/** Nearly every query is wrong halfway through, so remarks wait for a pause in the typing. */
const PAUSE_MS = 400;
const RECHECK_MS = 5000;

async function diagnose(props: LanguageEditorProps, hasRows: boolean, signal: AbortSignal): Promise<Diagnostic[]> {
  const subject = subjectOf(props);
  const local = review(subject);
  if (!hasRows || !props.view || subject.text.trim() === "" || local[0]?.level === "error") return local;
  const isQuery = props.language === "Query";
  // A source that fails is reported by the explorer.
  const unknown = await engine
    .unknownNames(props.view.range, isQuery ? "query" : "fields", subject.text, signal, madeByView(props).names)
    .catch(() => []);
  if (!isQuery) return [...unknown, ...local];
  // The notes that need names are not worth a query to a table.
  const needsNames = !can(props.source, "speaksSql") && dependsOnNames(subject);
  const names = needsNames ? (await suggestNames(props)).map(({ name }) => name) : [];
  return [...unknown.map((diagnostic) => withTextSearchFix(diagnostic, subject)), ...review(subject, names)];
}

/**
 * What there is to say about the text in an editor, the most serious first. The remarks on the previous text stand
 * until the new ones are ready, so that the page does not shift with each key.
 */
export function useDiagnostics(props: LanguageEditorProps): { diagnostics: Diagnostic[]; isCurrent: boolean } {
  const { value, language, columns, source, view } = props;
  const [settled] = useDebouncedValue(value, PAUSE_MS);
  const { phase, rows } = useEngineStatus();
  const hasRows = view !== null && phase !== "loading";

  const { data } = useQuery({
    queryKey: ["editor", source.slug, "review", language, settled, columns, hasRows, rows > 0, madeByView(props)],
    queryFn: async ({ signal }) => ({
      text: settled,
      found: await diagnose({ ...props, value: settled }, hasRows, signal),
    }),
    // A row that arrives later may have the name.
    refetchInterval: ({ state }) => phase === "following" && state.data?.found[0]?.level === "warning" && RECHECK_MS,
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  return { diagnostics: data?.found ?? [], isCurrent: data?.text === value };
}
