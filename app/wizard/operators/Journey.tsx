import { VisuallyHidden } from "@mantine/core";
import type { ReactElement, ReactNode } from "react";
import type { EntryFields, LineTrace } from "../../../src-worker/pipeline/api.ts";
import classes from "./Operators.module.css";

interface FieldChange {
  field: string;
  before?: string;
  after?: string;
  change: "same" | "added" | "changed" | "removed";
}

/** The fields that an operator removed, then those that it left, changed or added. */
function changesOf(earlier: EntryFields, later: EntryFields): FieldChange[] {
  const before = new Map(earlier.map(({ field, text }) => [field, text]));
  const kept = new Set(later.map(({ field }) => field));
  return [
    ...earlier
      .filter(({ field }) => !kept.has(field))
      .map(({ field, text }): FieldChange => ({ field, before: text, change: "removed" })),
    ...later.map(({ field, text }): FieldChange => {
      const was = before.get(field);
      return {
        field,
        before: was,
        after: text,
        change: was === undefined ? "added" : was === text ? "same" : "changed",
      };
    }),
  ];
}

const SIGNS = { same: "", added: "+", changed: "~", removed: "−" };
const ENDINGS = { dropped: "The line is dropped.", joined: "The line joins an earlier one." };

function Stage({
  name,
  changes,
  children,
}: {
  name: string;
  changes: FieldChange[];
  children: ReactNode;
}): ReactElement {
  return (
    <li className={classes.stage} aria-label={name}>
      <div className={classes.head}>{children}</div>
      {changes.map(({ field, before, after, change }) => (
        <div key={field} className={classes.field} data-change={change}>
          <span aria-hidden>{SIGNS[change]}</span>
          <span>
            {change !== "same" && <VisuallyHidden>{change} </VisuallyHidden>}
            {field}
          </span>
          <span>
            {(change === "changed" || change === "removed") && <del>{before}</del>}
            {change === "changed" && " → "}
            {after}
          </span>
        </div>
      ))}
    </li>
  );
}

const unchanged = (fields: EntryFields): FieldChange[] => changesOf(fields, fields);

/** One line as it was read, what each operator did to it, and the row that it became. */
export function Journey({ line }: { line: LineTrace }): ReactElement {
  const last = line.steps.at(-1);
  return (
    <ol className={classes.journey}>
      <Stage name="As read" changes={unchanged(line.before)}>
        <b>As read</b>
      </Stage>
      {line.steps.map(({ index, id, outcome, reason, before, after }, position) => (
        <Stage
          key={position}
          name={`After operator ${index + 1}`}
          changes={changesOf(before, after).filter(({ change }) => change !== "same")}
        >
          <span className={classes.number}>{index + 1}</span>
          <span className={classes.type}>{id}</span>
          <span className={classes.outcome} data-outcome={outcome}>
            {outcome}
          </span>
          {reason}
        </Stage>
      ))}
      {(last || line.fate !== "row") && (
        <Stage name="Result" changes={line.fate === "row" && last ? unchanged(last.after) : []}>
          <b>{line.fate === "row" ? "Result" : ENDINGS[line.fate]}</b>
        </Stage>
      )}
    </ol>
  );
}
