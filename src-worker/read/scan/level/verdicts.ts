import {
  BANG,
  COLON,
  COMMA,
  hasText,
  isAlphanumeric,
  isDigit,
  isLetter,
  isLower,
  isUpper,
  OPEN_BRACKET,
  OPEN_PAREN,
  SLASH,
  SPACE,
  skipLetters,
} from "../../ascii.ts";
import type { Evidence } from "./habits.ts";
import { EDGE, type HeaderWalk } from "./header-walk.ts";
import { HEADER_WORDS, type Strength } from "./vocabulary.ts";

/** Whether a level word in a header is the line's level. `unless-capitals` yields to a later level in capitals. */
export type Verdict = Evidence | "unless-capitals" | "no";

const sureIf = (isSure: boolean): Verdict => (isSure ? "sure" : "doubtful");
const likelyIf = (isLikely: boolean): Verdict => (isLikely ? "likely" : "doubtful");

/**
 * What follows a token. `prose` goes on with a sentence, `lower` is any other plain word or a number, `sentence`
 * starts one, and `field` is more of a header, such as `shop.Cart` or `sshd[7]`.
 */
function nextKind(walk: HeaderWalk): "none" | "prose" | "lower" | "capitals" | "sentence" | "field" {
  const { bytes, lineEnd } = walk;
  const start = walk.skipSpaces(walk.end);
  if (walk.byteAt(start) <= SPACE) return "none";
  if (isDigit(bytes[start]!)) return "lower";
  const end = skipLetters(bytes, start, lineEnd);
  const isGlued = walk.byteAt(end) > SPACE && isAlphanumeric(walk.byteAt(end + 1));
  if (end === start || isGlued) return "field";
  if (isUpper(bytes[start]!)) return end - start > 1 && isUpper(bytes[end - 1]!) ? "capitals" : "sentence";
  const word = HEADER_WORDS.find(bytes, start, end);
  if (word && word.kind !== "level") return "prose";
  return walk.byteAt(end + 1) === OPEN_BRACKET && !hasText("ing", bytes, end - 3, end) ? "field" : "lower";
}

const isField = (walk: HeaderWalk): boolean =>
  walk.edgeAfter(walk.end) === EDGE.field && walk.edgeBefore(walk.start) === EDGE.field;

const tellingIfRare = (verdict: Verdict, strength: Strength): Verdict =>
  verdict === "doubtful" && strength === "rare" ? "telling" : verdict;

/** `ERROR`. Capitals are a level's usual form, so only signs of a sentence count against it. */
export function judgeCapitals(walk: HeaderWalk, strength: Strength): Verdict {
  return tellingIfRare(capitalsInPlace(walk, strength), strength);
}

function capitalsInPlace(walk: HeaderWalk, strength: Strength): Verdict {
  const { words, tags, sawTime, depth, slot } = walk;
  if (strength === "habit" || walk.hasDoubt) return "doubtful";
  if (isField(walk)) return "sure";
  const endsShout = walk.byteAt(walk.end) === BANG && walk.capitalWords > 0;
  if ((tags > 0 && words > 0) || endsShout) return "doubtful";
  const after = walk.edgeAfter(walk.end);
  if (strength === "weak") return sureIf(sawTime && after > EDGE.space && words <= 1);
  const isLeading = words === 0 && slot === 0 && tags === 0;
  if (isLeading && depth === 0) return "sure";
  const next = nextKind(walk);
  const isRare = strength === "rare" || strength === "leading";
  if (depth > 0)
    return sureIf(words === 0 && next !== "prose" && (isRare || isLeading || after > EDGE.space || next === "field"));
  if (after > EDGE.space) return sureIf(sawTime || words <= 1);
  if (next === "none") return sureIf(isRare && tags === 0 && words === 0);
  if (tags > 0 && strength === "name") return "doubtful";
  if (words === 0 && walk.capitalWords === 0) return sureIf(isRare || next !== "capitals" || strength === "common");
  if (words === 0) return likelyIf(isRare || next !== "capitals");
  if (!sawTime) return sureIf(words === 1 && isRare && next !== "prose");
  return likelyIf(next === "prose" ? strength === "rare" && words === 1 : isRare || words === 1 || next !== "lower");
}

/** `error` or `Error`, which need punctuation or a leading place to be told from a word of the message. */
export function judgeWord(walk: HeaderWalk, strength: Strength): Verdict {
  const verdict = wordInPlace(walk, strength);
  return walk.hasDoubt ? verdict : tellingIfRare(verdict, strength);
}

function wordInPlace(walk: HeaderWalk, strength: Strength): Verdict {
  const { words, tags, sawTime, slot } = walk;
  const after = walk.edgeAfter(walk.end);
  const isLeading = slot === 0;
  if (strength === "weak") return "no";
  if (walk.hasDoubt || words > 2 || (tags > 0 && words > 0))
    return walk.depth === 0 || isField(walk) ? "doubtful" : "no";
  if (isField(walk) || (after === EDGE.field && isLeading && tags === 0)) {
    if (strength === "habit" || tags > 2) return "doubtful";
    return strength === "name" ? "unless-capitals" : "sure";
  }
  if (walk.depth > 0) {
    if (after === EDGE.mark && words === 0 && strength === "rare") return "sure";
    return sawTime && words === 0 && tags === 0 && after <= EDGE.wide ? "doubtful" : "no";
  }
  // After a second tag, as in `kernel: ata1: error: …`, comes the message, unless that tag ends in an id in brackets.
  const isPastHeader = tags > 1 && isAlphanumeric(walk.byteAt(walk.start - 3));
  if (strength === "habit" || walk.capitalWords > 0 || isPastHeader) return "doubtful";
  const next = nextKind(walk);
  const goesOn = next === "prose" || next === "none";
  const isGlued = isAlphanumeric(walk.byteAt(walk.end + 1)) && walk.byteAt(walk.end) !== SPACE;
  if (words > 0)
    return likelyIf(words === 1 && strength === "rare" && !goesOn && !isGlued && (sawTime || after > EDGE.space));
  const isFirst = isLeading || walk.byteAt(walk.start - 1) === COLON;
  if (!sawTime && tags === 0 && isFirst && walk.isTimeAt(walk.skipSpaces(walk.end) - 1)) return "sure";
  const isLowerCase = isLower(walk.bytes[walk.start]!);
  if (walk.byteAt(walk.end) === COLON && after === EDGE.mark) {
    // `Note:` and `Alert:` start sentences.
    const followsHeader = tags === 0 && slot <= 3 && (sawTime || isDigit(walk.byteAt(walk.start - 2)));
    return sureIf((isLowerCase || strength !== "name") && (isLeading || followsHeader));
  }
  if (tags > 0 || (!sawTime && !isLeading)) return "doubtful";
  if (after > EDGE.space) return sureIf(isLeading || strength === "rare" || after === EDGE.wide);
  if (strength === "rare" || (strength === "leading" && isLeading && sawTime)) return likelyIf(!goesOn);
  return likelyIf(
    isLeading && isLowerCase && (next === "sentence" ? strength !== "name" : next === "field" && sawTime),
  );
}

/** `E`. It must be set off like a field, or stand where a known kind of header has it. */
export function judgeLetter(walk: HeaderWalk): Verdict {
  const { sawTime, slot, start, end } = walk;
  if (walk.hasDoubt) return "no";
  const letter = String.fromCharCode(walk.bytes[start]!);
  const isUsual = "DIWEF".includes(letter);
  if (isField(walk))
    return sureIf(
      (isUsual || (letter === "V" && sawTime)) &&
        ((sawTime && walk.tags === 0) || slot === 0) &&
        walk.byteAt(start - 1) !== OPEN_PAREN,
    );
  const opensGroup = walk.byteAt(start - 1) === OPEN_BRACKET && walk.byteAt(end) === COLON;
  // `[E:runtime`, though not the drive of `[E:\logs`.
  if (opensGroup && sawTime && slot + walk.tags === 0) return isLetter(walk.byteAt(end + 1)) ? sureIf(isUsual) : "no";
  if (walk.tags > 0 || walk.depth > (sawTime ? 0 : 1)) return "no";
  if (!sawTime) {
    const isAptStyle = "EW".includes(letter) && walk.byteAt(end) === COLON && walk.byteAt(end + 1) === SPACE;
    const isBeforeUptime = walk.byteAt(end + 1) === OPEN_PAREN && isDigit(walk.byteAt(end + 2));
    const isBeforeTime = isBeforeUptime || walk.isTimeAt(walk.byteAt(end) === COMMA ? end + 1 : end);
    return sureIf(slot === 0 && isUsual && (isAptStyle || isBeforeTime));
  }
  if (hasText("> ", walk.bytes, end, walk.lineEnd) && walk.byteAt(start - 1) === SPACE) return "sure";
  // Between two times stands a collector's mark, such as the `F` of a full line.
  if (letter === "F" && walk.isTimeAt(end)) return "doubtful";
  if (walk.words > 0 || walk.capitalWords > 0) return sureIf(isUsual && walk.edgeAfter(end) === EDGE.wide);
  // Android puts a process and a thread id before the letter.
  if (slot >= 2 && isDigit(walk.byteAt(start - 2))) return sureIf(isUsual || letter === "V" || letter === "A");
  const next = nextKind(walk);
  const isSetOff = walk.edgeAfter(end) > EDGE.space || next === "capitals" || next === "sentence" || next === "field";
  return sureIf(isUsual && (slot <= 1 ? isSetOff : walk.edgeAfter(end) === EDGE.wide));
}

/** Android's `E/Tag( 123):`. */
export function isLetterWithTag(walk: HeaderWalk): boolean {
  const { bytes, start, end } = walk;
  if (bytes[start + 1] !== SLASH || end - start < 4 || !isLetter(bytes[start + 2]!) || walk.words > 0) return false;
  const next = walk.byteAt(walk.skipSpaces(end));
  return walk.tags === 0 && isUpper(bytes[start]!) && (next === COLON || next === OPEN_PAREN);
}
