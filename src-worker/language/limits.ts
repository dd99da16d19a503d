/** Of a query or a field list, in UTF-8. */
export const MAX_TEXT_BYTES = 64 * 1024;
/** Of parentheses, and of `not` inside `not`. */
export const MAX_NESTING = 128;
export const MAX_LIST_SIZE = 10_000;
