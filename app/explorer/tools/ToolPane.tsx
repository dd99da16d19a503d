import type { ReactElement, ReactNode } from "react";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { Loading } from "../../shell/Page.tsx";
import shared from "../shared.module.css";
import { useExplorer } from "../state/context.ts";
import type { Answer } from "../state/use-answer.ts";

interface Props<T> {
  /** Goes above the answer, whatever becomes of it. */
  strip: ReactNode;
  answer: Answer<T>;
  children(data: T): ReactNode;
}

/** The frame of a tab that shows one answer: waiting, failed or there. */
export function ToolPane<T>({ strip, answer: { data, error, fresh }, children }: Props<T>): ReactElement {
  const reload = useExplorer((explorer) => explorer.reload);
  return (
    <>
      <div className={shared.strip}>{strip}</div>
      <div className={shared.scroll} aria-busy={!fresh}>
        {error ? (
          <div className={shared.message}>
            <ErrorNotice error={error} onRetry={reload} />
          </div>
        ) : data === undefined ? (
          <Loading />
        ) : (
          children(data)
        )}
      </div>
    </>
  );
}

export function Remark({ children }: { children: ReactNode }): ReactElement {
  return (
    <p className={`${shared.message} ${shared.dimmed}`} style={{ textAlign: "center" }}>
      {children}
    </p>
  );
}
