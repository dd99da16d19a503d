import { closestCenter, DndContext, PointerSensor, useSensor, useSensors } from "@dnd-kit/core";
import { arrayMove, SortableContext, useSortable, verticalListSortingStrategy } from "@dnd-kit/sortable";
import { ActionIcon, UnstyledButton, VisuallyHidden } from "@mantine/core";
import { IconGripVertical, IconX } from "@tabler/icons-react";
import { type ReactElement, type ReactNode, useState } from "react";
import { withItem } from "../draft.ts";
import type { Problem } from "../problems.ts";
import { ruleId } from "../rule-id.ts";
import { type LineFilter, type PreviewLine, passes } from "./preview.ts";
import classes from "./RuleList.module.css";

const ARROW_STEPS: Record<string, number> = { ArrowUp: -1, ArrowDown: 1 };
const DRAG_AFTER_PX = 3;
const SILENT = { onDragStart: () => "", onDragOver: () => "", onDragEnd: () => "", onDragCancel: () => "" };

export interface PreviewLink {
  lines: readonly PreviewLine[];
  filter: LineFilter;
  onFilter(filter: LineFilter): void;
}

export interface RuleFieldProps<Rule> {
  rule: Rule;
  onChange(next: Rule): void;
  invalid: boolean;
}

interface CardProps extends PreviewLink {
  id: number;
  name: string;
  number: number;
  stage: string;
  problem: Problem;
  /** It has nothing to complain of yet but being unfinished. */
  blank: boolean;
  advice?: string;
  onMove(step: number): void;
  onRemove(): void;
  children: ReactNode;
}

function RuleCard({
  id,
  name,
  number,
  stage,
  problem,
  blank,
  advice,
  lines,
  filter,
  ...props
}: CardProps): ReactElement {
  const { setNodeRef, listeners, transform, transition, isDragging } = useSortable({ id });
  const hits = lines.filter((line) => passes(line, { ruleId: id })).length;
  const listed = filter !== null && "ruleId" in filter && filter.ruleId === id;
  const faulty = problem !== null && !blank;
  return (
    <li
      ref={setNodeRef}
      className={classes.card}
      aria-label={name}
      data-dragging={isDragging || undefined}
      data-listed={listed || undefined}
      data-faulty={faulty || undefined}
      style={{ transform: transform ? `translateY(${transform.y}px)` : undefined, transition }}
    >
      <UnstyledButton
        className={classes.handle}
        aria-label={`Move ${name.toLowerCase()}`}
        title="Drag, or press the up and down arrows"
        {...listeners}
        onKeyDown={(event) => {
          const step = ARROW_STEPS[event.key];
          if (!step) return;
          event.preventDefault();
          props.onMove(step);
        }}
      >
        <IconGripVertical size={14} />
        <span className={classes.number} data-stage={stage}>
          {number}
        </span>
      </UnstyledButton>
      <div className={classes.fields}>{props.children}</div>
      <UnstyledButton
        className={classes.hits}
        aria-pressed={listed}
        title="List these lines"
        disabled={hits === 0 && !listed}
        onClick={() => props.onFilter(listed ? null : { ruleId: id })}
      >
        {problem ? "off" : `${hits} ${hits === 1 ? "hit" : "hits"}`}
      </UnstyledButton>
      <ActionIcon size="sm" mt={4} aria-label={`Remove ${name.toLowerCase()}`} onClick={props.onRemove}>
        <IconX size={14} />
      </ActionIcon>
      {faulty && (
        <div className={classes.remark} role="alert">
          {problem}
        </div>
      )}
      {!problem && advice && hits === 0 && lines.length > 0 && <div className={classes.remark}>{advice}</div>}
    </li>
  );
}

export interface RuleKind<Rule> {
  stage: "extract" | "remap";
  /** `Extraction rule`. */
  noun: string;
  Fields(props: RuleFieldProps<Rule>): ReactElement;
  isBlank(rule: Rule): boolean;
  /** A likely reason why the rule has no hit. */
  advise?(rule: Rule): string | undefined;
}

interface Props<Rule> {
  kind: RuleKind<Rule>;
  rules: Rule[];
  onChange(next: Rule[]): void;
  problemOf(rule: Rule): Problem;
  preview: PreviewLink;
}

/** Ordered rules, each with its hit count, moved by dragging or by the arrow keys. */
export function RuleList<Rule extends object>({
  kind,
  rules,
  onChange,
  problemOf,
  preview,
}: Props<Rule>): ReactElement {
  const sensors = useSensors(useSensor(PointerSensor, { activationConstraint: { distance: DRAG_AFTER_PX } }));
  const [announcement, announce] = useState("");
  const ids = rules.map(ruleId);
  const move = (from: number, to: number): void => {
    if (to < 0 || to >= rules.length || to === from) return;
    onChange(arrayMove(rules, from, to));
    announce(`Moved to position ${to + 1} of ${rules.length}`);
  };
  return (
    <DndContext
      sensors={sensors}
      collisionDetection={closestCenter}
      accessibility={{ announcements: SILENT }}
      onDragEnd={({ active, over }) => move(ids.indexOf(Number(active.id)), ids.indexOf(Number(over?.id)))}
    >
      <SortableContext items={ids} strategy={verticalListSortingStrategy}>
        <ol className={classes.list} aria-label={`${kind.noun}s`}>
          {rules.map((rule, index) => {
            const problem = problemOf(rule);
            const blank = kind.isBlank(rule);
            return (
              <RuleCard
                key={ruleId(rule)}
                {...preview}
                id={ruleId(rule)}
                name={`${kind.noun} ${index + 1}`}
                number={index + 1}
                stage={kind.stage}
                problem={problem}
                blank={blank}
                advice={kind.advise?.(rule)}
                onMove={(step) => move(index, index + step)}
                onRemove={() => onChange(withItem(rules, index, null))}
              >
                <kind.Fields
                  rule={rule}
                  invalid={problem !== null && !blank}
                  onChange={(next) => onChange(withItem(rules, index, next))}
                />
              </RuleCard>
            );
          })}
        </ol>
      </SortableContext>
      <VisuallyHidden aria-live="polite">{announcement}</VisuallyHidden>
    </DndContext>
  );
}
