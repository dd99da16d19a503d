import { Button } from "@mantine/core";
import { type ReactElement, useCallback, useLayoutEffect } from "react";
import type { View } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { Explanation } from "../../../src-worker/model/suspects.ts";
import { engine } from "../../engine/client.ts";
import { rangeOfStretch, type Stretch, stretchOf, stretchOfRange } from "../chart/stretch.ts";
import { describeStretch } from "../chart/time-axis.ts";
import shared from "../shared.module.css";
import { setRange } from "../state/actions.ts";
import { readBaseline, TO_BE_DRAGGED } from "../state/baseline.ts";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import { type Answer, useAnswer } from "../state/use-answer.ts";
import { ToolPane } from "../tools/ToolPane.tsx";
import { BaselinePicker } from "./BaselinePicker.tsx";
import classes from "./Changes.module.css";
import { ChangeTables } from "./ChangeTables.tsx";
import { SuspectList } from "./SuspectList.tsx";

/** Every row is read for an answer, so a live tail asks seldom. */
const REST_MS = 5000;

function useExplanation(chosen: Stretch | null): Answer<Explanation> {
  const text = useSetting("baseline");
  // Half of the rows would give an onset that the other half takes back.
  const isLoading = useExplorer(({ status }) => status.phase === "loading");
  const { fromMs, toMs } = chosen ?? {};
  const ask = useCallback(
    async (view: View, signal: AbortSignal) => {
      const baseline = readBaseline(text);
      if (!baseline)
        throw new UserError(`The link's baseline "${text}" is no duration, stretch or condition. Choose another`);
      const incident = fromMs === undefined || toMs === undefined ? undefined : rangeOfStretch({ fromMs, toMs });
      return engine.explain(view, { incident, baseline }, signal);
    },
    [text, fromMs, toMs],
  );
  return useAnswer(isLoading ? null : ask, REST_MS);
}

function Summary({
  stretch,
  explanation,
}: {
  stretch: Stretch | null;
  explanation: Explanation | undefined;
}): ReactElement {
  const timeZone = useSetting("timeZone");
  const awaitsBaseline = useSetting("baseline") === TO_BE_DRAGGED;
  const { compared, foundOnset } = explanation ?? {};
  if (awaitsBaseline) return <b className={classes.summary}>Drag over a healthy stretch of the histogram</b>;
  return (
    <span className={classes.summary}>
      {stretch && <b>{describeStretch(stretch.fromMs, stretch.toMs, timeZone)} </b>}
      <span className={shared.dimmed}>
        {compared && foundOnset && "was found from the rows · "}
        {compared &&
          `${countOf(compared.incident.rows, "row")} against ${compared.baseline.rows.toLocaleString("en")} · `}
        Drag on the histogram for {stretch ? "another" : "a"} stretch
      </span>
    </span>
  );
}

/** The services that most likely broke, and below them whatever else is new or more common in the stretch. */
export function ChangesPane(): ReactElement {
  const store = useExplorerStore();
  const chosen = stretchOf({
    stretchFrom: useSetting("stretchFrom"),
    stretchTo: useSetting("stretchTo"),
    timeZone: useSetting("timeZone"),
  });
  const answer = useExplanation(chosen);
  const compared = (!answer.error && answer.data?.compared) || null;
  useLayoutEffect(() => {
    store.setState({ compared });
    return () => store.setState({ compared: null });
  }, [store, compared]);
  const stretch = chosen ?? (compared && stretchOfRange(compared.incident.range));

  const strip = (
    <div className={classes.strip}>
      <Summary stretch={stretch} explanation={answer.fresh ? answer.data : undefined} />
      <BaselinePicker />
      {chosen && (
        <Button
          size="compact-xs"
          variant="default"
          onClick={() => store.getState().update({ stretchFrom: "", stretchTo: "" })}
        >
          Find the onset
        </Button>
      )}
      {stretch && (
        <Button
          size="compact-xs"
          variant="default"
          onClick={() => setRange(store, `${stretch.fromMs}`, `${stretch.toMs}`, { tab: "logs" })}
        >
          Zoom to the stretch
        </Button>
      )}
    </div>
  );
  return (
    <ToolPane strip={strip} answer={answer}>
      {(explanation) => (
        <>
          <SuspectList explanation={explanation} />
          {stretch && <ChangeTables {...stretch} />}
        </>
      )}
    </ToolPane>
  );
}
