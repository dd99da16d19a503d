import { type ComponentType, type ReactElement, useEffect, useState } from "react";
import { useUnsettled } from "./state/use-answer.ts";

/**
 * A part of the explorer whose code loads when it is first shown. `React.lazy` would do, but Suspense holds a
 * fallback for 300 ms once it has shown one, which is several times what the code takes to come.
 */
export function onDemand<Module, Name extends keyof Module>(load: () => Promise<Module>, name: Name): Module[Name] {
  let Loaded: ComponentType | undefined;
  return function OnDemand(props: object): ReactElement | null {
    const [outcome, setOutcome] = useState<{ error?: unknown }>({});
    useUnsettled(!Loaded);
    useEffect(() => {
      if (Loaded) return;
      load().then(
        (module) => {
          Loaded = module[name] as ComponentType;
          setOutcome({});
        },
        (error: unknown) => setOutcome({ error }),
      );
    }, []);
    if (outcome.error) throw outcome.error;
    return Loaded ? <Loaded {...props} /> : null;
  } as Module[Name];
}
