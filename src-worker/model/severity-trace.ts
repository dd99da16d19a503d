/** How one line came by its level, for the wizard's preview and the detail panel. */
export interface SeverityTrace {
  /** The line as the rules saw it, without ANSI sequences. */
  text: string;
  /** The index of the extraction rule that yielded a value. */
  extractRule: number | null;
  /** UTF-16 offsets of the text that it matched. */
  match: { from: number; to: number } | null;
  extracted: string | null;
  remapRule: number | null;
  level: string;
  /** One sentence for people: `Rule 1 (auto) read "warning" from the JSON key level.` */
  reason: string;
}
