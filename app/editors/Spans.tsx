import type { CSSProperties, ReactNode } from "react";
import type { Cell, Span } from "../../src-worker/model/spans.ts";
import "./spans.css";

/** The stylesheet adjusts a colour to the theme, so it gets the colour as a variable. */
function styleOf({ color, background }: Span): CSSProperties | undefined {
  return color || background
    ? ({ "--span-color": color, "--span-background": background } as CSSProperties)
    : undefined;
}

function drawSpan(span: Span, key: number): ReactNode {
  const { text, className, color, background, href, marked, term } = span;
  const isMarked = marked || term !== undefined;
  const content = isMarked ? (
    <mark className="span-mark" data-term={term}>
      {text}
    </mark>
  ) : (
    text
  );
  if (href) {
    return (
      // A click follows the link; it does not also open the row.
      <a
        key={key}
        className="span-link"
        href={href}
        target="_blank"
        rel="noopener noreferrer"
        onClick={(event) => event.stopPropagation()}
      >
        {content}
      </a>
    );
  }
  const classes = [className, color && "span-colored", background && "span-backed"].filter(Boolean).join(" ");
  if (!classes && !isMarked) return text;
  return (
    <span key={key} className={classes || undefined} style={styleOf(span)}>
      {content}
    </span>
  );
}

/** Log text with its colours, links and marks. It only ever makes text nodes of it. */
export function Spans({ cell }: { cell: Cell }): ReactNode {
  return cell.map(drawSpan);
}
