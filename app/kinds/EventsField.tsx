import { Input, SegmentedControl } from "@mantine/core";
import type { ReactElement } from "react";
import { patched } from "../wizard/draft.ts";

interface Props<Draft> {
  draft: Draft;
  onChange(next: Draft): void;
  /** Which events the kind has. */
  about: string;
}

const CHOICES = [
  { value: "undefined", label: "If a viewer asks" },
  { value: "true", label: "Shown" },
  { value: "false", label: "Never" },
];

export function EventsField<Draft extends { events?: boolean }>({
  draft,
  onChange,
  about,
}: Props<Draft>): ReactElement {
  const choose = (choice: string): void =>
    onChange(patched(draft, { events: choice === "undefined" ? undefined : choice === "true" } as Partial<Draft>));
  return (
    <Input.Wrapper label="Events among the lines" labelElement="div" description={about}>
      <SegmentedControl
        mt={6}
        size="xs"
        aria-label="Events among the lines"
        data={CHOICES}
        value={String(draft.events)}
        onChange={choose}
      />
    </Input.Wrapper>
  );
}
