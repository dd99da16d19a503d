import type { ValueMap } from "../../model/value.ts";
import { findByte, hasText, SPACE } from "../ascii.ts";
import type { SubStream, SubStreams } from "./sub-streams.ts";
import { mostMatch, RFC_3339, readWrapperTime, type Unwrap, type Wrapper } from "./wrapper.ts";

const PARTIAL = 0x50;
const NAME_LENGTH = "stdout".length;
const streamColumns = (stream: string): ValueMap => ({ stream });

/** The sub-stream whose name, `stdout` or `stderr`, is at `at`. */
export function outputStream(bytes: Uint8Array, at: number, end: number, to: SubStreams): SubStream | undefined {
  const name = hasText("stdout", bytes, at, end) ? "stdout" : hasText("stderr", bytes, at, end) ? "stderr" : undefined;
  return name && to.get(name, streamColumns);
}

/** `TIME stdout F text`, where `P` in place of `F` marks a piece of a longer line. */
export const unwrapCri: Unwrap = (bytes, start, end, origin, to) => {
  const name = readWrapperTime(bytes, start, end, origin);
  const tag = name + NAME_LENGTH + 1;
  const stream = name >= 0 && tag < end && bytes[tag - 1] === SPACE ? outputStream(bytes, name, end, to) : undefined;
  if (!stream) return false;
  const text = Math.min(end, findByte(SPACE, bytes, tag, end) + 1);
  if (bytes[tag] === PARTIAL) stream.addPiece(bytes, text, end, origin);
  else stream.add(bytes, text, end, origin);
  return true;
};

const LINE = new RegExp(String.raw`^${RFC_3339} std(?:out|err) [FP](?::\S*)?(?: |$)`);

export const cri: Wrapper = {
  name: "CRI",
  sample: "2026-01-15T09:30:00.000000001Z stdout P hel\n2026-01-15T09:30:00.000000002Z stdout F lo",
  recognise: (head) => (mostMatch(head, LINE) ? unwrapCri : undefined),
};
