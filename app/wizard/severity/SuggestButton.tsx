import { Button } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { IconArrowBackUp, IconSparkles } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { SeverityRules } from "../../../src-worker/model/source/severity-rules.ts";
import { notifyFailure } from "../../shell/notify.ts";
import { workbench } from "../workbench.ts";

interface Props {
  lines: string[];
  rules: SeverityRules;
  onChange(next: SeverityRules): void;
}

const NOTHING_FOUND = {
  title: "No rule to suggest",
  message: "These lines have no level that a plain rule would read. Select one in a line to get a regex for it.",
};

const findsLevels = ({ extract }: SeverityRules): boolean => extract.some(({ type }) => type !== "auto");

/** Replaces the rules with ones made from the sample, and can put back those that were there. */
export function SuggestButton({ lines, rules, onChange }: Props): ReactElement {
  const suggestion = useMutation({
    mutationFn: (_replaced: SeverityRules) => workbench.suggestRules(lines),
    onSuccess: (suggested) => (findsLevels(suggested) ? onChange(suggested) : notifications.show(NOTHING_FOUND)),
    onError: (error) => notifyFailure("No rules could be suggested", error),
  });
  return (
    <>
      {suggestion.isSuccess && findsLevels(suggestion.data) && (
        <Button
          variant="subtle"
          color="gray"
          leftSection={<IconArrowBackUp size={15} />}
          onClick={() => {
            onChange(suggestion.variables);
            suggestion.reset();
          }}
        >
          Undo
        </Button>
      )}
      <Button
        variant="light"
        leftSection={<IconSparkles size={15} />}
        disabled={lines.length === 0}
        // A second click must not make Undo forget the rules that were written by hand.
        onClick={() => suggestion.mutate(rules === suggestion.data ? (suggestion.variables ?? rules) : rules)}
      >
        Suggest rules
      </Button>
    </>
  );
}
