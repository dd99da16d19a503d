import fc from "fast-check";

const atom = fc.constantFrom(
  ...["a", "b", "k", "É", "😀", " ", "1", ".", "\\.", "\\n", "\\d", "\\w", "\\W", "\\s", "\\S"],
  ...["[ab]", "[^a]", "[^]a]", "[a-c1]", "[[:upper:]]", "\\x41"],
);
const anchor = fc.constantFrom("^", "$", "\\A", "\\z", "\\b");
const count = fc.constantFrom("", "", "", "*", "+", "?", "*?", "+?", "??", "{2}", "{1,2}", "{2,}");
const opening = fc.constantFrom("(", "(", "(?:", "(?i:", "(?s:", "(?m:");

function choice(depth: number): fc.Arbitrary<string> {
  const group = depth === 0 ? atom : fc.tuple(opening, choice(depth - 1)).map(([open, body]) => `${open}${body})`);
  const repeated = fc.tuple(fc.oneof(atom, atom, group), count).map((parts) => parts.join(""));
  const sequence = fc.array(fc.oneof({ weight: 6, arbitrary: repeated }, anchor), { maxLength: 3 });
  return fc
    .array(sequence, { minLength: 1, maxLength: 2 })
    .map((options) => options.map((parts) => parts.join("")).join("|"));
}

/** Valid RE2 patterns over a small alphabet, so that they often match a `patternSubject`. */
export const patternSource = fc
  .tuple(fc.constantFrom("", "", "(?i)", "(?m)", "(?s)"), choice(2))
  .map((parts) => parts.join(""));

export const patternSubject = fc.string({
  unit: fc.constantFrom("a", "a", "b", "A", "k", "\u212a", "é", "É", "😀", " ", "1", ".", "]", "\n", "\r"),
  maxLength: 8,
});
