import { SegmentedControl } from "@mantine/core";
import { type ReactElement, useState } from "react";
import type { LineTrace } from "../../../src-worker/pipeline/api.ts";
import shared from "../severity/Preview.module.css";
import { Journey } from "./Journey.tsx";
import classes from "./Operators.module.css";

const LISTED_LENGTH = 240;

const FILTERS = {
  All: () => true,
  Failed: ({ steps }) => steps.some(({ outcome }) => outcome === "failed"),
  Dropped: ({ fate }) => fate === "dropped",
} satisfies Record<string, (line: LineTrace) => boolean>;

/** A list of the sample's lines, and the journey of the one chosen. */
export function LinePreview({ lines }: { lines: LineTrace[] }): ReactElement {
  const [filter, setFilter] = useState<keyof typeof FILTERS>("All");
  const [chosen, setChosen] = useState(0);
  const listed = lines.map((line, index) => ({ line, index })).filter(({ line }) => FILTERS[filter](line));
  const current = listed.find(({ index }) => index === chosen) ?? listed[0];
  return (
    <>
      <div className={classes.picker}>
        <SegmentedControl
          aria-label="Lines to list"
          value={filter}
          onChange={(next) => setFilter(next as keyof typeof FILTERS)}
          data={Object.entries(FILTERS).map(([name, accepts]) => ({
            value: name,
            label: `${name} ${lines.filter(accepts).length}`,
          }))}
        />
        <select
          className={classes.lines}
          aria-label="Line to follow"
          size={Math.max(2, Math.min(6, lines.length))}
          value={current?.index}
          onChange={({ target }) => setChosen(Number(target.value))}
        >
          {listed.map(({ line, index }) => (
            <option key={index} value={index}>
              {line.before[0]?.text.slice(0, LISTED_LENGTH)}
            </option>
          ))}
        </select>
      </div>
      {current ? (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard has to be able to scroll it
        <section className={shared.scroller} aria-label="The line's way through the operators" tabIndex={0}>
          <Journey line={current.line} />
        </section>
      ) : (
        <div className={shared.empty}>No line is listed under {filter}.</div>
      )}
    </>
  );
}
