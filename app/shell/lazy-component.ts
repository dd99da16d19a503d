import { type ComponentType, createElement, lazy, type ReactElement, useEffect, useReducer, useState } from "react";
import { LoadFailure } from "./LoadFailure.tsx";

/** The bundler asks for a style sheet only once, so a part that is tried again would come without its styles. */
const failedStyles = new Set<HTMLLinkElement>();
document.head.addEventListener(
  "error",
  ({ target }) => target instanceof HTMLLinkElement && target.rel === "stylesheet" && failedStyles.add(target),
  true,
);

function fetchAgain(link: HTMLLinkElement): Promise<unknown> {
  const fresh = link.cloneNode();
  failedStyles.delete(link);
  return new Promise((resolve) => {
    for (const outcome of ["load", "error"]) fresh.addEventListener(outcome, resolve);
    link.replaceWith(fresh);
  });
}

/** The code of one component. A failure to fetch it is not remembered. */
export class ComponentCode {
  loaded: ComponentType | undefined;

  constructor(private readonly load: () => Promise<unknown>) {}

  /** Never rejects: `loaded` tells whether it worked. */
  async fetch(): Promise<void> {
    const styles = Promise.all([...failedStyles].map(fetchAgain));
    const component = await this.load().catch((error: unknown) => console.error(error));
    await styles;
    this.loaded ??= component as ComponentType | undefined;
  }
}

interface Props {
  code: ComponentCode;
  /** For the component. One that takes `onClose` is a dialog. */
  props: { onClose?(): void };
  /** Called after each attempt to fetch the code. */
  onFetched?(): void;
}

/** Draws a component once its code is there. If the code does not come, only this part of the page fails. */
export function WhenLoaded({ code, props, onFetched }: Props): ReactElement | null {
  const [hasTried, setTried] = useState(false);
  const [, redraw] = useReducer((count: number) => count + 1, 0);
  async function attempt(): Promise<void> {
    await code.fetch();
    setTried(true);
    redraw();
    onFetched?.();
  }
  // One attempt for each mount. The user asks for any more.
  useEffect(() => void (code.loaded ? onFetched?.() : attempt()), []);
  if (code.loaded) return createElement(code.loaded, props as object);
  return hasTried ? createElement(LoadFailure, { onRetry: attempt, onClose: props.onClose }) : null;
}

/** `React.lazy` for a named export. Once `preload` has finished, it draws at once and no fallback shows. */
export function lazyComponent<Module, Name extends keyof Module>(
  load: () => Promise<Module>,
  name: Name,
): Module[Name] & { preload(): Promise<void> } {
  const code = new ComponentCode(async () => (await load())[name]);
  const Fetched = (props: object): ReactElement => createElement(WhenLoaded, { code, props });
  const Suspending = lazy(() => code.fetch().then(() => ({ default: Fetched })));
  function Lazy(props: object): ReactElement {
    const [isLoaded] = useState(code.loaded !== undefined);
    return createElement(isLoaded ? Fetched : Suspending, props);
  }
  return Object.assign(Lazy as Module[Name] & object, { preload: () => code.fetch() });
}
