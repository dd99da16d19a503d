import { decodeText } from "../../model/entries.ts";
import { parseJson } from "../../model/json.ts";
import { isMap } from "../../model/value.ts";
import { CLOSE_BRACE, LF, QUOTE } from "../ascii.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { FieldWalker } from "../field-walker.ts";
import { WordTable } from "../word-table.ts";
import { outputStream } from "./cri.ts";
import { unescapeJson } from "./json-string.ts";
import type { SubStream } from "./sub-streams.ts";
import { mostMatch, readWrapperTime, type Unwrap, type Wrapper } from "./wrapper.ts";

const KEYS = new WordTable((["log", "stream", "time", "attrs"] as const).map((key) => [key, key]));
/** A long piece may be cut off by the end of the head before its other keys. */
const LINE = /^\{(?=.*"stream": ?"std(?:out|err)")(?=.*"log": ?")|^\{"log":"(?=.{16000})/;
const IS_DOCKERS_OWN = /\\n"[,}]|^.{16000}/;

/** A line with any other key is some other JSON, and stays whole. */
function unwrapper(hasPieces: boolean): Unwrap {
  const fields = new FieldWalker();
  const text = new ByteBuffer();
  return (bytes, start, end, origin, to) => {
    let stream: SubStream | undefined;
    let content = "invalid";
    let hasTime = false;
    let { extras } = origin;
    for (fields.open(bytes, start, end); fields.isJson && fields.next(); ) {
      const key = KEYS.find(bytes, fields.keyStart, fields.keyEnd);
      const { valueStart } = fields;
      const valueEnd = fields.valueEnd();
      if (key === "stream") stream = outputStream(bytes, valueStart, valueEnd, to);
      else if (key === "time") hasTime = readWrapperTime(bytes, valueStart, valueEnd, origin) >= 0;
      else if (key === "log" && bytes[valueStart - 1] === QUOTE)
        content = unescapeJson(bytes, valueStart, valueEnd, text);
      else {
        const attributes = key === "attrs" ? parseJson(decodeText(bytes, valueStart, valueEnd)) : undefined;
        if (!isMap(attributes)) return false;
        extras = { attributes };
      }
    }
    if (!stream || !hasTime || content === "invalid" || bytes[end - 1] !== CLOSE_BRACE) return false;
    origin.extras = extras;
    origin.isClean &&= content === "plain";
    const isWhole = text.bytes[text.length - 1] === LF;
    if (isWhole || !hasPieces) stream.add(text.bytes, 0, text.length - Number(isWhole), origin);
    else stream.addPiece(text.bytes, 0, text.length, origin);
    return true;
  };
}

export const jsonFile: Wrapper = {
  name: "Docker json-file",
  sample: '{"log":"hello\\n","stream":"stdout","time":"2026-01-15T09:30:00.000000001Z"}',
  // Docker marks a piece by the lack of a line break. Log shippers write the same keys and never keep the break.
  recognise: (head) => (mostMatch(head, LINE) ? unwrapper(head.some((line) => IS_DOCKERS_OWN.test(line))) : undefined),
};
