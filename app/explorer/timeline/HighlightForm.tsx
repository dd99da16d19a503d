import { Stack, TextInput } from "@mantine/core";
import { IconX } from "@tabler/icons-react";
import { type FormEvent, type ReactElement, useState } from "react";
import { Spans } from "../../editors/Spans.tsx";
import { IconButton } from "../IconButton.tsx";
import shared from "../shared.module.css";
import { useExplorerStore, useSetting } from "../state/context.ts";
import { placeOfTerm, toggleHighlight } from "./annotate.tsx";
import classes from "./Timeline.module.css";

export function HighlightForm(): ReactElement {
  const store = useExplorerStore();
  const highlights = useSetting("highlights");
  const [typed, setTyped] = useState("");
  const [error, setError] = useState<string | null>(null);

  function add(event: FormEvent): void {
    event.preventDefault();
    const term = typed.trim();
    const excess = term && placeOfTerm(highlights, term) < 0 ? toggleHighlight(store, term) : null;
    setError(excess);
    if (!excess) setTyped("");
  }

  return (
    <Stack component="form" gap={6} w={260} onSubmit={add}>
      <TextInput
        autoFocus
        label="Text to highlight"
        description="Enter gives it a colour, and hides no row. Or select text in a row and press h."
        inputWrapperOrder={["label", "input", "error", "description"]}
        spellCheck={false}
        value={typed}
        error={error}
        onChange={(event) => {
          setTyped(event.currentTarget.value);
          setError(null);
        }}
      />
      {highlights.map(
        (text, term) =>
          text && (
            <div key={term} className={classes.term}>
              <span className={`${shared.mono} ${shared.clipped}`}>
                <Spans cell={[{ text, term }]} />
              </span>
              <IconButton
                icon={IconX}
                label={`Stop highlighting ${text}`}
                onClick={() => toggleHighlight(store, text)}
              />
            </div>
          ),
      )}
    </Stack>
  );
}
