import { useDebouncedValue } from "@mantine/hooks";
import { useQuery } from "@tanstack/react-query";
import { useMemo } from "react";
import { review, withTextSearchFix } from "../../src-worker/language/assist/notes.ts";
import type { Diagnostic } from "../../src-worker/model/errors.ts";
import { engine, useEngineStatus } from "../engine/client.ts";
import { type LanguageEditorProps, subjectOf } from "./props.ts";
import { suggestNames } from "./suggestions.ts";

/** Nearly every query is wrong halfway through, so remarks wait for a pause in the typing. */
const PAUSE_MS = 350;
const RECHECK_MS = 5000;
const NONE: Diagnostic[] = [];

/** The remarks that need the rows: unknown names, and `name:value` where `name` is a field. */
async function reviewWithRows(props: LanguageEditorProps, signal: AbortSignal): Promise<Diagnostic[]> {
  const subject = subjectOf(props);
  if (props.language === "Fields")
    return [...(await engine.unknownNames("fields", props.value, signal)), ...review(subject)];
  const unknown = await engine.unknownNames("query", props.value, signal);
  const names = props.value.includes(":") ? (await suggestNames(props)).map(({ name }) => name) : [];
  return [...unknown.map((diagnostic) => withTextSearchFix(diagnostic, subject)), ...review(subject, names)];
}

/** What there is to say about the text in an editor, the most serious first. */
export function useDiagnostics(props: LanguageEditorProps): Diagnostic[] {
  const { value, language, columns, source, view } = props;
  const [settled] = useDebouncedValue(value, PAUSE_MS);
  const { phase, rows } = useEngineStatus();
  const local = useMemo(() => review({ text: settled, language, columns }), [settled, language, columns]);

  const { data } = useQuery({
    queryKey: ["editor", source.slug, "review", language, value, columns, phase, rows > 0],
    queryFn: ({ signal }) => reviewWithRows(props, signal),
    enabled:
      value === settled && value.trim() !== "" && view !== null && phase !== "loading" && local[0]?.level !== "error",
    // A row that arrives later may have the name.
    refetchInterval: ({ state }) => phase === "following" && state.data?.[0]?.level === "warning" && RECHECK_MS,
    gcTime: 0,
  });
  return value === settled ? (data ?? local) : NONE;
}
