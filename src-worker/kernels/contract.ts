/**
 * What the kernels and their callers agree on. Both compilers read this file, so it holds only plain numbers.
 * Each `_AT` is an address in the kernels' memory, which never grows.
 */

/** Larger inputs take the plain path. */
export const MAX_TEXT_BYTES = 4 << 20;
export const MAX_ROWS = 1 << 17;
export const MAX_NEEDLE_BYTES = 1 << 10;
export const MAX_SHAPES = 6;
export const MAX_PROGRAM_BYTES = 1 << 14;

/** A word table is its states' meanings, a byte each, and then their transitions. */
export const TABLE_BYTES = 1 << 17;
export const MAX_STATES = 1600;
export const TABLE_COLUMNS = 38;

/** A word table's column for each byte. */
export const COLUMNS_AT = 1 << 12;
export const NEEDLE_AT = 1 << 13;
/** For each byte, a vector of it. */
export const VECTORS_AT = 1 << 14;
export const TIME_KEYS_AT = 1 << 16;
export const ZONES_AT = TIME_KEYS_AT + TABLE_BYTES;
export const LEVEL_KEYS_AT = ZONES_AT + TABLE_BYTES;
export const LEVEL_WORDS_AT = LEVEL_KEYS_AT + TABLE_BYTES;
export const PROGRAMS_AT = LEVEL_WORDS_AT + TABLE_BYTES;
export const STARTS_AT = PROGRAMS_AT + MAX_SHAPES * MAX_PROGRAM_BYTES;
export const ENDS_AT = STARTS_AT + 4 * MAX_ROWS;
export const RESULTS_AT = ENDS_AT + 4 * MAX_ROWS;
/** The holes of JSON shapes, which outlast other kernels' runs. */
export const HOLES_AT = RESULTS_AT + 16 * MAX_ROWS;
export const MAX_HOLE_BOUNDS = 1 << 19;
export const TEXT_AT = HOLES_AT + 4 * MAX_HOLE_BOUNDS;
/** Kernels read whole vectors, so they may look this far past the text. */
export const MEMORY_BYTES = TEXT_AT + MAX_TEXT_BYTES + 2 * MAX_NEEDLE_BYTES;

/** A result that says nothing: the plain path must read the row. */
export const UNSURE = 0;

/** A time is four numbers: flags with the offset, the date, the seconds and the nanoseconds. */
export const TIME_WORDS = 4;
export const IS_DATE = 1;
export const IS_EPOCH = 2;
export const HAS_OFFSET = 4;
/** It stands in a header with no word before it. */
export const LEADS = 8;
export const OFFSET_SHIFT = 8;
export const MONTH_SHIFT = 5;
export const YEAR_SHIFT = 9;

/** The meanings in the table of time keys. */
export const TIME_KEY = 1;
export const SECONDS_KEY = 2;

/** The meanings in the table of level keys. */
export const LEVEL_KEY = 1;
export const SEVERITY_KEY = 2;
/** It gives a level by rules of its own. */
export const ODD_KEY = 3;
/** It counts only where its value is an object. */
export const MAP_KEY = 4;

/** A level word's meaning, and a row's level, is one more than its index in `STANDARD_LEVELS`. */
export const LEVEL_MASK = 15;
/** With a level word: it also names components, or it needs capitals and a field of its own. */
export const IS_NAME = 16;
export const IS_WEAK = 32;
/** With a row's level: where it stood, unless that was in JSON. */
export const IN_TEXT = 16;
export const IN_HEADER = 32;
/** For a header: nothing but spaces follows the word, and its style, as `HeaderLevel` numbers them. */
export const IS_BARE = 64;
export const STYLE_SHIFT = 7;

/** The parts of an access line that a kernel finds. */
export const CLIENT_PART = 0;
export const METHOD_PART = 1;
export const PATH_PART = 2;
export const STATUS_PART = 3;
export const BYTES_PART = 4;
