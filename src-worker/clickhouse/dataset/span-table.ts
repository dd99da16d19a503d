import { valueToText } from "../../model/json.ts";
import type { RecordedSpan, SpanTable } from "../../model/traces.ts";
import { isMap, type Value, type ValueMap } from "../../model/value.ts";
import { toWireSpan, type WireRecordedSpan, type WireValue } from "../protocol.ts";
import type { Link } from "./link.ts";
import { readValue } from "./wire.ts";

const mapOf = (value: Value | undefined): ValueMap => (isMap(value) ? value : {});

function listIn(wire: WireValue): Value[] {
  const value = readValue(wire);
  return Array.isArray(value) ? value : [];
}

function readSpan(traceId: string, { start, service, attributes, events, ...plain }: WireRecordedSpan): RecordedSpan {
  const [names, maps] = [listIn(events.names), listIn(events.attributes)];
  return {
    ...plain,
    traceId,
    start: BigInt(start),
    attributes: mapOf(readValue(attributes)),
    resource: { "service.name": service },
    events: events.times.map((time, index) => ({
      time: BigInt(time),
      name: valueToText(names[index]),
      attributes: mapOf(maps[index]),
    })),
  };
}

/** The source's `traces_table`, as the engine asks about it. */
export function spanTable(link: Link): SpanTable {
  return {
    async spans(traceId, range, signal) {
      const spans = await link.ask({ ask: "spans", traceId, range: toWireSpan(range) }, signal);
      return spans.map((span) => readSpan(traceId, span));
    },
    summaries: ({ range, ...request }, signal) =>
      link.ask({ ask: "traces", range: toWireSpan(range), ...request }, signal),
  };
}
