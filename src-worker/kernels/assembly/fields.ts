import {
  AT_SIGN,
  byteAt,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  closingQuote,
  DASH,
  DOT,
  EQUALS,
  isDigit,
  isLetter,
  NONE,
  OPEN_BRACE,
  OPEN_BRACKET,
  peek,
  QUOTE,
  SPACE,
  skipSpaces,
  UNDERSCORE,
} from "./bytes";

// The steps of `FieldWalker` over one level of tidy JSON or pairs. Each gives NONE for anything else.

/** The key that `valueAfter` last passed. */
export let keyStart = 0;
export let keyEnd = 0;

function isKeyByte(byte: i32): bool {
  return isLetter(byte) || isDigit(byte) || byte === UNDERSCORE || byte === DOT || byte === AT_SIGN || byte === DASH;
}

/** Where the value starts, quote included, of the field that comes next from `from` on. */
export function valueAfter(from: i32, end: i32, isJson: bool): i32 {
  let at = skipSpaces(from, end);
  if (isJson) {
    if (peek(at, end) !== QUOTE) return NONE;
    keyStart = at + 1;
    keyEnd = closingQuote(at + 1, end);
    if (peek(keyEnd + 1, end) !== COLON) return NONE;
    at = skipSpaces(keyEnd + 2, end);
    return peek(at, end) > SPACE ? at : NONE;
  }
  if (!isLetter(peek(at, end))) return NONE;
  keyStart = at;
  while (at < end && isKeyByte(byteAt(at))) at++;
  keyEnd = at;
  return at + 1 < end && byteAt(at) === EQUALS ? at + 1 : NONE;
}

function nestedEnd(open: i32, end: i32): i32 {
  let depth = 0;
  for (let at = open; at < end; at++) {
    const byte = byteAt(at);
    if (byte === QUOTE) at = closingQuote(at + 1, end);
    else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) depth++;
    else if ((byte === CLOSE_BRACE || byte === CLOSE_BRACKET) && --depth === 0) return at + 1;
  }
  return end;
}

/** After the closing quote, if the value has one. */
export function valueEnd(value: i32, end: i32, isJson: bool): i32 {
  const first = byteAt(value);
  if (first === QUOTE) return closingQuote(value + 1, end) + 1;
  if (isJson && (first === OPEN_BRACE || first === OPEN_BRACKET)) return nestedEnd(value, end);
  let at = value;
  for (; at < end; at++) {
    const byte = byteAt(at);
    if (byte <= SPACE || (isJson && (byte === COMMA || byte === CLOSE_BRACE))) break;
  }
  return at;
}

/** Whether another field may follow a value's end. */
export function isSeparator(at: i32, end: i32, isJson: bool): bool {
  return peek(at, end) === (isJson ? COMMA : SPACE);
}
