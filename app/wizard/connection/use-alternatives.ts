import { useRef } from "react";

/**
 * For a choice between forms, such as the kind of a source. A switch puts the current values aside and gives those that
 * the other form was left with, if any, so that a look at it loses nothing.
 */
export function useAlternatives<Values>(): (from: string, current: Values, to: string) => Values | undefined {
  const putAside = useRef(new Map<string, Values>());
  return (from, current, to) => putAside.current.set(from, current).get(to);
}
