/** Stands for a variable in a template. */
export const WILDCARD = "<*>";

/** An RE2 pattern that finds the template's constant text, in order, anywhere in a line. */
export function templateToRegex(template: string): string {
  return template
    .split(WILDCARD)
    .map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"))
    .join(".*");
}
