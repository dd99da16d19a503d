import "../../model/no-eval.ts";
import { connect } from "../../clickhouse/connection/client.ts";
import { browseTables, sampleTable, testTable } from "../../clickhouse/discovery.ts";
import { exposeGuarded } from "../../engine/expose.ts";
import { MAX_SAMPLE_ENTRIES } from "../api.ts";
import type { DirectProbe } from "./api.ts";

exposeGuarded({
  test: (source, signal) => testTable(connect(source.connection ?? {}), source, signal),
  browse: (source, request, signal) => browseTables(connect(source.connection ?? {}), source, request, signal),
  sample: (source, signal) => sampleTable(connect(source.connection ?? {}), source, MAX_SAMPLE_ENTRIES, signal),
} satisfies DirectProbe);
