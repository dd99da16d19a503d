import * as z from "zod";
import { encodeText } from "../../model/entries.ts";
import { parseJson, valueToText } from "../../model/json.ts";
import { parseIsoTime } from "../../model/time.ts";
import { isMap, type ValueMap } from "../../model/value.ts";
import { fail } from "../failure.ts";
import { absorbOrigin, type LogRecord } from "../record.ts";
import { defineOperator } from "./operator.ts";
import { field, joinedSize } from "./settings.ts";

interface Piece {
  stamp: string;
  stream: string;
  text: string;
  partial: boolean;
  tagged: boolean;
}

/** Docker splits a line into pieces of this many bytes, and only the last ends in a line break. */
const DOCKER_PIECE_BYTES = 16_384;
const POD_LOG_PATH = /([^_/\\]+)_([^_/\\]+)_([\da-f-]+)[/\\]([^/\\]+)[/\\](\d+)\.log[^/\\]*$/;
const POD_KEYS = ["namespace.name", "pod.name", "pod.uid", "container.name", "container.restart_count"];

function dockerPiece(line: string): Piece {
  const wrapper = parseJson(line);
  if (!isMap(wrapper) || typeof wrapper.log !== "string") fail("not a line of a Docker json-file log");
  const { log, time, stream } = wrapper;
  const partial = !log.endsWith("\n") && encodeText(log).length >= DOCKER_PIECE_BYTES;
  return {
    stamp: valueToText(time),
    stream: valueToText(stream),
    text: log.replace(/\r?\n$/, ""),
    partial,
    tagged: false,
  };
}

function criPiece(line: string): Piece {
  const [, stamp = "", stream = "", tag, text = ""] =
    /^(\S+) (stdout|stderr) (\S+)(?: (.*))?$/s.exec(line) ?? fail("not a line of a CRI log");
  return { stamp, stream, text, partial: tag!.startsWith("P"), tagged: true };
}

function podResource(path: string): ValueMap {
  const parts = POD_LOG_PATH.exec(path)?.slice(1) ?? [];
  return Object.fromEntries(parts.map((part, index) => [`k8s.${POD_KEYS[index]}`, part]));
}

export const containerParser = defineOperator(
  "Unwraps Docker, CRI-O and containerd lines, and rejoins long ones",
  {
    parse_from: field.prefault("body"),
    format: z.enum(["auto", "docker", "crio", "containerd"]).default("auto"),
    add_metadata_from_filepath: z.boolean().default(true).describe("Read the pod from a path under /var/log/pods"),
    max_log_size: joinedSize,
  },
  ({ parse_from, format, add_metadata_from_filepath, max_log_size }) => ({
    start(outlet) {
      const unfinished = new Map<string, LogRecord>();
      return {
        process(record: LogRecord): void {
          const line = parse_from.requireText(record);
          const isDocker = format === "auto" ? line.startsWith("{") : format === "docker";
          const { stamp, stream, text, partial, tagged } = isDocker ? dockerPiece(line) : criPiece(line);
          record.time = parseIsoTime(stamp, "UTC") ?? fail(`"${stamp.slice(0, 80)}" is not a time`);
          const first = unfinished.get(stream) ?? record;
          first.body = first === record ? text : valueToText(first.body) + text;
          if (first !== record) absorbOrigin(first, record);
          first.attributes["log.iostream"] = stream;
          if (tagged) first.attributes.logtag = partial ? "P" : "F";
          if (add_metadata_from_filepath) Object.assign(first.resource, podResource(valueToText(record.columns.file)));
          unfinished.delete(stream);
          if (partial && first.body.length < max_log_size) unfinished.set(stream, first);
          else outlet.send(first);
        },
        flush(ended: boolean): void {
          if (ended) for (const record of unfinished.values()) outlet.send(record);
        },
      };
    },
  }),
);
