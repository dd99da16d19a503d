import assert from "node:assert/strict";
import { appendFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { AlertRecord } from "../../../server/contract/alerts.ts";
import { startGateway } from "../../support/gateway-process.ts";
import type { Bench } from "../bench.ts";
import { mixedWriter } from "../logs/mixed.ts";
import { SERVICES } from "../logs/writing.ts";
import { atMost, MB, medianOf } from "../report.ts";

const RULES = 100;
const LINES_PER_SECOND = 5000;
const WRITES_PER_SECOND = 20;
const COUNTED_SECONDS = 10;
const ALLOWED_GROWTH = 1.1;
/** Linux counts a process's time in hundredths of a second. */
const TICK_MS = 10;

const above = (threshold: number): object => ({ type: "threshold", threshold });

/** Ten sorts of rule, ten of each, and no two alike. The first counts every line. */
function ruleAt(index: number): object {
  const n = Math.floor(index / 10);
  const service = SERVICES[n % SERVICES.length];
  const sorts: [query: string, condition: object][] = [
    [n === 0 ? "" : `severity = error and not "user ${n}"`, above(n * 5000)],
    [`"locking table t${n}"`, above(n)],
    [`service = ${service} and severity >= warn and not t${n}`, above(500)],
    [`http.status >= 500 and http.duration_ms > ${n * 90}`, above(1000)],
    [`deadlock and body ~ "table t${n}\\d?$"`, above(0)],
    [`service = ${service} and not t${n}`, { type: "no_rows" }],
    [`http.duration_ms > ${n} | stats p95(http.duration_ms) by service`, above(880)],
    [
      `| stats count_if(severity = error) as bad, count() as all by service | eval share = bad / all + ${n}`,
      above(2000),
    ],
    [`http.status != 50${n} | stats avg(http.duration_ms), max(http.duration_ms) by http.method`, above(500)],
    [`not t${n}`, { type: "new_pattern" }],
  ];
  const [query, condition] = sorts[index % 10]!;
  return { name: `Rule ${index}`, query, condition, windowSeconds: index === 0 ? COUNTED_SECONDS : [60, 300][n % 2] };
}

function usageOf(pid: number): { cpuMs: number; readBytes: number; residentBytes: number } {
  const read = (name: string): string => readFileSync(`/proc/${pid}/${name}`, "utf8");
  const [user, system] = read("stat").split(") ")[1]!.split(" ").slice(11, 13).map(Number);
  return {
    cpuMs: (user! + system!) * TICK_MS,
    readBytes: Number(/rchar: (\d+)/.exec(read("io"))![1]),
    residentBytes: Number(/VmRSS:\s+(\d+)/.exec(read("status"))![1]) * 1024,
  };
}

export async function alertsScenario({ folder, report, tailSeconds }: Bench): Promise<void> {
  const path = join(folder, "alerts.log");
  const { line } = mixedWriter(3);
  writeFileSync(path, line(Date.now()));
  const gateway = await startGateway({ args: [path] });
  const states = (): Promise<AlertRecord[]> => gateway.api("GET", "alerts");
  try {
    for (let index = 0; index < RULES; index++) await gateway.api("POST", "sources/files/alerts", ruleAt(index));
    while ((await states()).some(({ state }) => state === "starting")) await sleep(500);
    const pid = gateway.process.pid!;
    const [before, startMs] = [usageOf(pid), Date.now()];
    const memory: number[] = [];
    for (let block = 1; block <= tailSeconds * WRITES_PER_SECOND; block++) {
      const dueMs = startMs + (block * 1000) / WRITES_PER_SECOND;
      await sleep(Math.max(0, dueMs - Date.now()));
      appendFileSync(path, Array.from({ length: LINES_PER_SECOND / WRITES_PER_SECOND }, () => line(dueMs)).join(""));
      if (block % WRITES_PER_SECOND === 0) memory.push(usageOf(pid).residentBytes / MB);
    }
    const [after, seconds] = [usageOf(pid), (Date.now() - startMs) / 1000];
    const rules = await states();
    assert.deepEqual(
      rules.flatMap(({ problem, remarks }) => [problem ?? [], remarks].flat()),
      [],
      "every rule keeps up",
    );
    const counted = rules.find(({ name }) => name === "Rule 0")?.latest?.value;
    assert.equal(counted, COUNTED_SECONDS * LINES_PER_SECOND, "every line of a window is counted once");

    const name = `Processor time each second for ${RULES} alert rules on 5,000 lines a second, over ${tailSeconds} s`;
    report.add(name, (after.cpuMs - before.cpuMs) / seconds, "ms", { targets: [atMost(500)] });
    report.add("All that the gateway read for them", (after.readBytes - before.readBytes) / MB, "MB", {
      peer: { name: "the log", value: statSync(path).size / MB, most: ALLOWED_GROWTH },
    });
    // The first fifth is warm-up.
    const fifth = (at: number): number =>
      medianOf(memory.slice((at * memory.length) / 5, ((at + 1) * memory.length) / 5));
    report.add("The gateway's memory in the last fifth of that time", fifth(4), "MB", {
      peer: { name: "the second fifth", value: fifth(1), most: ALLOWED_GROWTH },
    });
  } finally {
    await gateway.stop();
  }
}
