import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { startGateway } from "../support/gateway-process.ts";
import { startBaselines } from "./baselines/measure.ts";
import { type Bench, MILLION } from "./bench.ts";
import { logsIn } from "./logs.ts";
import { FLOOR, Report } from "./report.ts";
import { clickhouseScenario, dockerScenario } from "./scenarios/back-ends.ts";
import { duckdbScenario, fileScenario } from "./scenarios/file.ts";
import { scriptScenario, tenMillionScenario, wideScenario } from "./scenarios/size.ts";
import { stagesScenario } from "./scenarios/stages.ts";
import { tailScenario } from "./scenarios/tail.ts";

const SCENARIOS: Record<string, (bench: Bench) => Promise<void>> = {
  file: fileScenario,
  duckdb: duckdbScenario,
  stages: stagesScenario,
  wide: wideScenario,
  script: scriptScenario,
  "ten-million": tenMillionScenario,
  docker: dockerScenario,
  clickhouse: clickhouseScenario,
  tail: tailScenario,
};
const QUICK = ["file", "duckdb", "wide", "script"];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: "string", default: "5" }, "tail-seconds": { type: "string", default: "600" } },
});
const names = positionals.includes("all") ? Object.keys(SCENARIOS) : positionals.length > 0 ? positionals : QUICK;
const unknown = names.find((name) => !(name in SCENARIOS));
if (unknown) throw new Error(`There is no scenario "${unknown}". Use all, ${Object.keys(SCENARIOS).join(", ")}`);

const folder = mkdtempSync(join(tmpdir(), "logloupe-bench-"));
const bench: Bench = {
  folder,
  report: new Report(),
  runs: Number(values.runs),
  tailSeconds: Number(values["tail-seconds"]),
  log: logsIn(folder),
  baselines: await startBaselines(folder),
  gateway: await startGateway({ args: ["--allow-folder", folder] }),
};
try {
  // The file scenario measures the floor itself, and the others compare with it.
  for (let run = 0; run < bench.runs && !names.includes("file"); run++) {
    bench.report.add(FLOOR, await bench.baselines.floorMs(bench.log(MILLION)), "ms");
  }
  for (const name of names) {
    console.error(`Measuring: ${name}`);
    await SCENARIOS[name]!(bench);
  }
} finally {
  console.log(
    `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}\n`,
  );
  console.log(bench.report.table());
  await Promise.all([bench.baselines.stop(), bench.gateway.stop()]);
  rmSync(folder, { recursive: true });
}
