import { type ComponentType, lazy } from "react";

const modules = import.meta.glob<Record<string, ComponentType<object>>>("../wizard/*/{Table,Operators}Step.tsx");

/** Loads a component by its path under app/, and draws nothing where the file does not exist. */
export function landed<Props extends object>(path: string): ComponentType<Props> {
  const name = path.split("/").at(-1) ?? "";
  return lazy(async () => ({
    default: (await modules[`../${path}.tsx`]?.())?.[name] ?? (() => null),
  })) as ComponentType<Props>;
}
