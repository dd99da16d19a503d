import { TextInput } from "@mantine/core";
import type { ReactElement } from "react";

interface Props {
  value: string;
  onChange(text: string): void;
  onSubmit(): void;
}

function plainEditor(label: string): (props: Props) => ReactElement {
  return ({ value, onChange, onSubmit }) => (
    <TextInput
      className="mono"
      aria-label={label}
      value={value}
      onChange={(event) => onChange(event.currentTarget.value)}
      onKeyDown={({ key }) => key === "Enter" && onSubmit()}
    />
  );
}

export const QueryEditor = plainEditor("Query");
export const FieldsEditor = plainEditor("Fields");
