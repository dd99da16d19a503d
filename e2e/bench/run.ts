import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, homedir, tmpdir, totalmem } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { messageOf } from "../../src-worker/model/errors.ts";
import { startGateway } from "../support/gateway-process.ts";
import type { Bench } from "./bench.ts";
import { DuckdbPeer } from "./duckdb/measure.ts";
import { logsIn } from "./logs/cache.ts";
import { Report } from "./report.ts";
import { alertsScenario } from "./scenarios/alerts.ts";
import { stagesScenario, suspectsScenario } from "./scenarios/analysis.ts";
import { clickhouseScenario, dockerScenario, opensearchScenario } from "./scenarios/back-ends.ts";
import { commandScenario } from "./scenarios/command.ts";
import { fileScenario, linkScenario, messyScenario, rulesScenario } from "./scenarios/file.ts";
import { hugeScenario, largeScenario } from "./scenarios/huge.ts";
import { scriptScenario, wideScenario } from "./scenarios/size.ts";
import { tailScenario } from "./scenarios/tail.ts";

type Scenarios = Record<string, (bench: Bench) => Promise<void>>;

const USUAL: Scenarios = {
  file: fileScenario,
  messy: messyScenario,
  link: linkScenario,
  stages: stagesScenario,
  suspects: suspectsScenario,
  command: commandScenario,
};
const SCENARIOS: Scenarios = {
  ...USUAL,
  rules: rulesScenario,
  wide: wideScenario,
  script: scriptScenario,
  large: largeScenario,
  huge: hugeScenario,
  docker: dockerScenario,
  clickhouse: clickhouseScenario,
  opensearch: opensearchScenario,
  tail: tailScenario,
  alerts: alertsScenario,
};

const option = (fallback: string) => ({ type: "string", default: fallback }) as const;
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rows: option("1000000"),
    runs: option("3"),
    "tail-seconds": option("300"),
    cache: option(join(homedir(), ".cache/logloupe/bench")),
  },
});

function countFrom(flag: "rows" | "runs" | "tail-seconds"): number {
  if (!/^[1-9]\d*$/.test(values[flag])) throw new Error(`--${flag} must be a whole number above zero`);
  return Number(values[flag]);
}

const chosen = positionals.length > 0 ? positionals : Object.keys(USUAL);
const names = chosen.includes("all") ? Object.keys(SCENARIOS) : chosen;
const unknown = names.find((name) => !Object.hasOwn(SCENARIOS, name));
if (unknown) throw new Error(`There is no scenario "${unknown}". Use all, ${Object.keys(SCENARIOS).join(", ")}`);

const sizes = { rows: countFrom("rows"), runs: countFrom("runs"), tailSeconds: countFrom("tail-seconds") };
const cache = resolve(values.cache);
mkdirSync(cache, { recursive: true });
const folder = mkdtempSync(join(tmpdir(), "logloupe-bench-"));
const report = new Report();
const bench: Bench = {
  ...sizes,
  folder,
  report,
  log: logsIn(cache),
  duckdb: new DuckdbPeer(folder),
  gateway: await startGateway({ args: ["--allow-folder", folder, "--allow-folder", cache] }),
};
for (const name of names) {
  const startMs = performance.now();
  await SCENARIOS[name]!(bench).catch((error: unknown) => {
    console.error(error);
    report.fail(`The scenario ${name} failed: ${messageOf(error).split("\n")[0]}`);
  });
  console.error(`Measured ${name} in ${Math.round((performance.now() - startMs) / 1000)} s`);
}
await Promise.all([bench.duckdb.stop(), bench.gateway.stop()]);
rmSync(folder, { recursive: true });

const machine = `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`;
console.log(`Measured on ${machine}, with \`--rows ${sizes.rows} --runs ${sizes.runs}\`.\n\n${report.table()}\n`);
const verdicts = report.verdicts();
for (const { isMet, text } of verdicts) console.log(`${isMet ? "met   " : "MISSED"} ${text}`);
if (verdicts.some(({ isMet }) => !isMet)) process.exitCode = 1;
