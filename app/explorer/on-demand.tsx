import { type ReactElement, useState } from "react";
import { ComponentCode, WhenLoaded } from "../shell/lazy-component.ts";
import { useUnsettled } from "./state/use-answer.ts";

/**
 * A part of the explorer whose code loads when it is first shown. `React.lazy` would do, but Suspense holds a
 * fallback for 300 ms once it has shown one, which is several times what the code takes to come.
 */
export function onDemand<Module, Name extends keyof Module>(load: () => Promise<Module>, name: Name): Module[Name] {
  const code = new ComponentCode(async () => (await load())[name]);
  return function OnDemand(props: object): ReactElement {
    const [isWaiting, setWaiting] = useState(!code.loaded);
    useUnsettled(isWaiting);
    return <WhenLoaded code={code} props={props} onFetched={() => setWaiting(false)} />;
  } as Module[Name];
}
