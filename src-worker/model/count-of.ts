// Grid rows call this, and `toLocaleString` makes a formatter each time.
const WHOLE = new Intl.NumberFormat("en");

/** `1 pod`, `2,000 pods`. */
export function countOf(count: number, noun: string): string {
  return `${WHOLE.format(count)} ${noun}${count === 1 ? "" : "s"}`;
}
