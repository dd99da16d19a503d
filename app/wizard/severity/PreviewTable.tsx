import { Checkbox, Group } from "@mantine/core";
import { type CSSProperties, memo, type ReactElement, useEffect, useRef, useState } from "react";
import type { TextSpan } from "../../../src-worker/model/errors.ts";
import type { SeverityRules } from "../../../src-worker/model/source/severity-rules.ts";
import { LevelLabel } from "../../shell/LevelLabel.tsx";
import { levelCssColor } from "../../shell/level-color.ts";
import { ruleId } from "../rule-id.ts";
import classes from "./Preview.module.css";
import { excerptOf, type PreviewLine } from "./preview.ts";
import marks from "./RuleList.module.css";
import { EXTRACT_LABELS } from "./rule-kinds.tsx";

export interface TextSelection extends TextSpan {
  line: string;
}

interface RowProps {
  line: PreviewLine;
  /** From 1, and 0 for none. */
  extractNumber: number;
  remapNumber: number;
  extractLabel?: string;
}

const PreviewRow = memo(function PreviewRow({
  line,
  extractNumber,
  remapNumber,
  extractLabel,
}: RowProps): ReactElement {
  const { text, match, level } = line;
  const { from, to } = excerptOf(line);
  const [markFrom, markTo] = match ? [match.from, Math.min(match.to, to)] : [to, to];
  return (
    <tr data-severity={level} title={line.reason} style={{ "--level": levelCssColor(level) } as CSSProperties}>
      <td>
        <LevelLabel level={level} />
      </td>
      <td className={classes.rule}>
        {extractNumber > 0 ? (
          <>
            <span className={marks.number}>{extractNumber}</span> {extractLabel}
          </>
        ) : (
          line.extracted === null && "none"
        )}
      </td>
      <td>
        <div className={classes.value}>
          <span>{line.extracted}</span>
          {remapNumber > 0 && (
            <span className={marks.number} data-stage="remap" title={`Remap rule ${remapNumber}`}>
              {remapNumber}
            </span>
          )}
        </div>
      </td>
      <td>
        <div className={classes.text} data-line={line.index} data-matched={match ? true : undefined}>
          <span data-cut-before={from > 0 || undefined}>{text.slice(from, markFrom)}</span>
          {match && <mark>{text.slice(markFrom, markTo)}</mark>}
          <span data-cut-after={to < text.length || undefined}>{text.slice(markTo, to)}</span>
        </div>
      </td>
    </tr>
  );
});

/** What is selected within one line's text. */
function selectionIn(table: HTMLElement, lines: readonly PreviewLine[]): TextSelection | null {
  const selection = document.getSelection();
  if (!selection || selection.isCollapsed) return null;
  const range = selection.getRangeAt(0);
  const { commonAncestorContainer: around } = range;
  const cell = (around instanceof Element ? around : around.parentElement)?.closest<HTMLElement>("[data-line]");
  const line = cell && table.contains(cell) && lines.find(({ index }) => String(index) === cell.dataset.line);
  if (!line) return null;
  const before = range.cloneRange();
  before.collapse(true);
  before.setStart(cell, 0);
  const from = excerptOf(line).from + before.toString().length;
  return { line: line.text, from, to: from + range.toString().length };
}

interface Props {
  lines: readonly PreviewLine[];
  rules: SeverityRules;
  onSelect(selection: TextSelection): void;
}

export function PreviewTable({ lines, rules, onSelect }: Props): ReactElement {
  const table = useRef<HTMLTableElement>(null);
  const [wrap, setWrap] = useState(false);
  useEffect(() => {
    const report = (): void => {
      const selection = table.current && selectionIn(table.current, lines);
      if (selection) onSelect(selection);
    };
    document.addEventListener("selectionchange", report);
    return () => document.removeEventListener("selectionchange", report);
  }, [lines, onSelect]);
  const [extractIds, remapIds] = [rules.extract.map(ruleId), rules.remap.map(ruleId)];
  return (
    <table ref={table} className={classes.table} aria-label="Preview" data-wrap={wrap || undefined}>
      <thead>
        <tr>
          <th>Level</th>
          <th>Rule</th>
          <th>Value</th>
          <th>
            <Group justify="space-between">
              Line
              <Checkbox
                size="14px"
                fw={400}
                label="Wrap"
                styles={{ label: { fontSize: 12, paddingLeft: 6 } }}
                checked={wrap}
                onChange={() => setWrap(!wrap)}
              />
            </Group>
          </th>
        </tr>
      </thead>
      <tbody>
        {lines.map((line) => {
          const at = extractIds.indexOf(line.ruleIds.extract ?? 0);
          const type = rules.extract[at]?.type;
          return (
            <PreviewRow
              key={line.index}
              line={line}
              extractNumber={at + 1}
              extractLabel={type && EXTRACT_LABELS[type]}
              remapNumber={remapIds.indexOf(line.ruleIds.remap ?? 0) + 1}
            />
          );
        })}
      </tbody>
    </table>
  );
}
