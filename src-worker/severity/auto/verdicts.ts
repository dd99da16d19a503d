import {
  COLON,
  isAlphanumeric,
  isDigit,
  isLetter,
  isLower,
  isUpper,
  OPEN_BRACKET,
  SLASH,
  SPACE,
  skipLetters,
} from "../../read/ascii.ts";
import { EDGE, type HeaderWalk } from "./header-walk.ts";
import { HEADER_WORDS, type Strength } from "./vocabulary.ts";

/**
 * Whether a level word in a header is the line's level. `unless-capitals` yields to a later level in capitals, and
 * `doubtful` is left to the stream's habits.
 */
export type Verdict = "sure" | "unless-capitals" | "doubtful" | "no";

const sureIf = (isSure: boolean): Verdict => (isSure ? "sure" : "doubtful");

/** What follows a token: a word that goes on with a sentence, any other plain word, or something else. */
function nextKind(walk: HeaderWalk): "none" | "prose" | "lower" | "capitals" | "other" {
  const { bytes, lineEnd } = walk;
  const start = walk.skipSpaces(walk.end);
  if (walk.byteAt(start) <= SPACE) return "none";
  const end = skipLetters(bytes, start, lineEnd);
  if (end === start || (walk.byteAt(end) > SPACE && isAlphanumeric(walk.byteAt(end + 1))))
    return isDigit(bytes[start]!) ? "lower" : "other";
  if (!isLower(bytes[start]!)) return end - start > 1 && isUpper(bytes[end - 1]!) ? "capitals" : "other";
  const word = HEADER_WORDS.find(bytes, start, end);
  return word && word.kind !== "level" ? "prose" : "lower";
}

/** `ERROR`. Capitals are a level's usual form, so only signs of a sentence count against it. */
export function judgeCapitals(walk: HeaderWalk, strength: Strength): Verdict {
  const { words, tags, sawTime, depth } = walk;
  const after = walk.edgeAfter(walk.end);
  const isField = after === EDGE.field && walk.edgeBefore(walk.start) === EDGE.field;
  if (strength === "habit") return "doubtful";
  if (tags > 0 && words > 0 && !isField) return "no";
  if (walk.hasDoubt) return "doubtful";
  if (isField) return "sure";
  if (strength === "weak") return sureIf(sawTime && after > EDGE.space && words <= 1);
  if (words === 0 && walk.slot === 0 && tags === 0 && depth === 0) return "sure";
  const next = nextKind(walk);
  if (depth > 0)
    return sureIf(
      words === 0 && (after > EDGE.space || (sawTime && next !== "prose" && next !== "lower") || strength === "rare"),
    );
  if (after > EDGE.space) return sureIf(sawTime || words <= 1);
  if (next === "none" && strength !== "rare") return "doubtful";
  if (words === 0) return sureIf(walk.capitalWords === 0 || next !== "capitals" || strength === "rare");
  if (!sawTime) return sureIf(words === 1 && strength === "rare" && next !== "prose");
  return sureIf(strength === "rare" || (next !== "prose" && (words === 1 || next === "other")));
}

/** `error` or `Error`, which need punctuation or a leading place to be told from a word of the message. */
export function judgeWord(walk: HeaderWalk, strength: Strength): Verdict {
  const { words, tags, sawTime } = walk;
  const after = walk.edgeAfter(walk.end);
  if (strength === "weak" || walk.hasDoubt || words > 2 || (tags > 0 && words > 0)) return "no";
  if (after === EDGE.field && (walk.edgeBefore(walk.start) === EDGE.field || (walk.slot === 0 && tags === 0))) {
    if (strength === "habit" || tags > 2) return "doubtful";
    return strength === "name" ? "unless-capitals" : "sure";
  }
  if (walk.depth > 0) return after === EDGE.mark && words === 0 && strength === "rare" ? "sure" : "no";
  if (strength === "habit" || tags > 1) return tags > 1 ? "no" : "doubtful";
  const next = nextKind(walk);
  const isRare = strength === "rare" && next !== "prose" && next !== "none";
  if (words > 0) return sureIf(words === 1 && isRare && (sawTime || after > EDGE.space));
  const isLeading = walk.slot === 0;
  if (walk.byteAt(walk.end) === COLON && after === EDGE.mark) {
    const isNote = strength === "name" && isUpper(walk.bytes[walk.start]!);
    return sureIf(!isNote && (isLeading || (tags === 0 && sawTime)));
  }
  if (tags > 0 || (!sawTime && !isLeading)) return "doubtful";
  if (after > EDGE.space) return sureIf(isLeading || strength === "rare" || after === EDGE.wide);
  const startsMessage = next === "other" && isUpper(walk.byteAt(walk.end + 1)) && isLeading && strength === "common";
  return sureIf(isRare || (startsMessage && isLower(walk.bytes[walk.start]!)));
}

/** `E`. It must lead the header, apart from numbers such as a process id. */
export function judgeLetter(walk: HeaderWalk): Verdict {
  const { sawTime, slot, end } = walk;
  if (walk.words > 0 || walk.capitalWords > 0) return "no";
  const letter = String.fromCharCode(walk.bytes[walk.start]!);
  const isUsual = "DIWEF".includes(letter);
  const after = walk.edgeAfter(end);
  if (after === EDGE.field && walk.edgeBefore(walk.start) === EDGE.field)
    return sureIf(isUsual && (sawTime || slot === 0));
  if (!sawTime) {
    // `[I 2026-01-15 …]` and apt's `E: …`.
    const opensLine = slot === 0 && walk.tags === 0 && isUsual;
    const isBeforeTime = walk.byteAt(walk.start - 1) === OPEN_BRACKET && isDigit(walk.byteAt(end + 1));
    return opensLine &&
      (isBeforeTime || (walk.byteAt(end) === COLON && walk.byteAt(end + 1) === SPACE && "EW".includes(letter)))
      ? "sure"
      : "no";
  }
  if (walk.depth > 0 || walk.tags > 0) return "no";
  const next = nextKind(walk);
  // Android puts a process and a thread id before the letter.
  if (slot >= 2 && isDigit(walk.byteAt(walk.start - 2))) return sureIf(isUsual || letter === "V" || letter === "A");
  return sureIf(isUsual && slot <= 1 && (after > EDGE.space || next === "capitals" || next === "other"));
}

/** Android's `E/Tag( 123):`. */
export function isLetterWithTag(walk: HeaderWalk): boolean {
  const { bytes, start, end } = walk;
  if (bytes[start + 1] !== SLASH || end - start < 4 || !isLetter(bytes[start + 2]!) || walk.words > 0) return false;
  const next = walk.byteAt(walk.skipSpaces(end));
  return walk.tags === 0 && isUpper(bytes[start]!) && (next === COLON || next === 0x28);
}
