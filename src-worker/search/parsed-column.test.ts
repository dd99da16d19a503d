import fc from "fast-check";
import { expect, it } from "vitest";
import { readPath } from "../language/resolve.ts";
import { PARSED_FIELDS } from "../model/parsed.ts";
import { JSON_LAYOUTS } from "../read/scan/layouts/json.ts";
import { KNOWN_LAYOUTS } from "../read/scan/layouts/known.ts";
import { rowAt } from "../store/rows.ts";
import { Store } from "../store/store.ts";
import { fill, streamOf } from "../store/testing/fill.ts";
import { fieldScanner } from "./field-scanner.ts";
import { parsedColumns } from "./parsed-column.ts";

const SAMPLES = [
  ...KNOWN_LAYOUTS.flatMap(({ sample, nearMiss }) => [sample, nearMiss]),
  ...JSON_LAYOUTS.map(({ sample }) => sample),
];
const ENDINGS = [
  "",
  " [a=1]",
  ' {"a":{"b":2},"traceId":"x1"}',
  " took 3ms",
  " method=GET status=ok user=-",
  " service=pay",
  "\n a=2",
];
const sample = fc
  .tuple(fc.constantFrom(...SAMPLES), fc.option(fc.nat(80), { freq: 2 }), fc.constantFrom(...ENDINGS))
  .map(([text, cut, ending]) => text.slice(0, cut ?? undefined) + ending);
const line = fc.oneof(
  sample,
  sample.map((text) => `Jan 15 09:30:00 web1 shop[12]: ${text}`),
  sample.map((log) => JSON.stringify({ log })),
  sample.map((message) => JSON.stringify({ message, pid: "a" })),
);
const NAMES = [...PARSED_FIELDS, "a", "a.b", "caller", "program", "pod", "request", "level", "client_port", "parsed"];
const PATHS = NAMES.flatMap((name) => [name.split("."), ["parsed", ...name.split(".")]]);

function chunkOf(texts: string[], columns = {}) {
  const store = new Store();
  fill(
    store,
    streamOf("f", columns),
    texts.map((text) => ({ text })),
  );
  return store.chunks[0]!;
}

it("gives a chunk the values that parsing each row gives, whatever stands around a line", () => {
  const scanners = PATHS.map(fieldScanner);
  const columns = fc.constantFrom({}, { file: "a.log" }, { pod: "db-0", status: "Running" }, { TraceId: "t1" });
  fc.assert(
    fc.property(fc.array(line, { minLength: 8 }), columns, (texts, own) => {
      const chunk = chunkOf(texts, own);
      const found = scanners.map((scan) => scan(chunk));
      const together = parsedColumns(chunk, PARSED_FIELDS);
      for (const index of texts.keys()) {
        const row = rowAt(chunk, index);
        expect(together.map(({ codes, valueAt }) => valueAt(codes[index]!))).toEqual(
          PARSED_FIELDS.map((name) => readPath(row, ["parsed", name])),
        );
        const scanned = found.map(({ codes, valueAt }, at) => [`${PATHS[at]}`, valueAt(codes[index]!)]);
        expect(Object.fromEntries(scanned)).toEqual(
          Object.fromEntries(PATHS.map((path) => [`${path}`, readPath(row, path)])),
        );
      }
    }),
    { numRuns: 15, endOnFailure: true },
  );
});

it("knows a name that a layout has, though no row has a value for it", () => {
  const chunk = chunkOf(['::1 - - [15/Jan/2026:09:30:00 +0000] "GET / HTTP/1.1" 200 6 "-" "-"']);
  expect(fieldScanner(["referer"])(chunk)).toMatchObject({ size: 1, isDeclared: true });
  expect(fieldScanner(["thread"])(chunk)).toMatchObject({ size: 1, isDeclared: false });
});
