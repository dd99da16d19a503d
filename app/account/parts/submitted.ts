import type { SyntheticEvent } from "react";

/** A form's inputs by their `name`. */
export type FormValues = Partial<Record<string, string>>;

export function submitted(take: (values: FormValues) => void): (event: SyntheticEvent<HTMLFormElement>) => void {
  return (event) => {
    event.preventDefault();
    take(Object.fromEntries(new FormData(event.currentTarget)) as FormValues);
  };
}
