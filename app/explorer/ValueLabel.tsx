import type { ReactElement } from "react";
import shared from "./shared.module.css";

const PATH = /^\S*[/\\]\S*$/;

/** A field's value on one line. Where it does not fit, a path loses its start and anything else its end. */
export function ValueLabel({ text, className = "" }: { text: string; className?: string }): ReactElement {
  return (
    <span className={`${PATH.test(text) ? shared.clippedPath : shared.clipped} ${className}`}>
      <bdi>{text}</bdi>
    </span>
  );
}
