/** A run of log text with how to draw it. The page makes a text node of it, so log text is never HTML. */
export interface Span {
  text: string;
  /** Classes such as `hljs-string`, `ansi-red-fg` and `ansi-bold`. */
  className?: string;
  /** CSS colours, for the ANSI palettes that have no class. */
  color?: string;
  background?: string;
  /** Always http or https. */
  href?: string;
  /** The query matched this text. */
  marked?: true;
  /** Which of the reader's highlighted terms this text is. */
  term?: number;
}

export type Cell = Span[];
