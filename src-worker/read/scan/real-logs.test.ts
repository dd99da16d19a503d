import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { read } from "../../testing/read.ts";
import { parsedOf } from "../testing/parsed.ts";

const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
const { startedAt, endedAt, samples } = JSON.parse(fixture("expected.json"));
const COMBINED = "Combined access log (nginx, Apache)";

/** For each log that scripts/capture-logs.ts made: its layout, and the least share of its rows that must be read so. */
const FLOORS: Record<string, [layout: string | undefined, floor: number, statesTimes?: false]> = {
  "nginx-access": [COMBINED, 1],
  "nginx-error": ["nginx error log", 1],
  "apache-common": ["Common Log Format", 1],
  "apache-vhost": ["Apache access log with virtual hosts", 1],
  "apache-error": ["Apache error log", 1],
  haproxy: ["HAProxy HTTP log", 1],
  "gunicorn-access": [COMBINED, 1],
  "gunicorn-error": ["Gunicorn", 1],
  morgan: ["morgan (Express)", 1, false],
  postgresql: ["PostgreSQL", 1],
  // Its signal handler writes a line in another layout, with no level.
  redis: ["Redis and Valkey", 0.9],
  "sshd-rfc3164": ["syslog", 1],
  "sshd-rfc5424": ["syslog (RFC 5424)", 1],
  pino: ["pino", 1],
  "pino-pretty": ["pino-pretty", 1],
  bunyan: ["Bunyan", 1],
  winston: ["winston", 1],
  log4js: ["log4js", 1],
  nestjs: ["NestJS", 1],
  "python-default": ["Python logging", 1, false],
  "python-dashes": ["Python logging", 1],
  loguru: ["Loguru", 1],
  structlog: [undefined, 1],
};

test.each(Object.keys(samples))("%s, as the program wrote it", (name) => {
  const [layout, floor, statesTimes = true] = FLOORS[name]!;
  const { rows } = read(fixture(`${name}.txt`), { modifiedMs: Date.parse(endedAt) });
  const right = rows.filter(({ text, time, level }) => {
    const isTimely = statesTimes ? time !== null && time >= startedAt && time <= endedAt : time === null;
    return isTimely && level !== "UNKNOWN" && parsedOf(text).layout === layout;
  });
  expect(right.length / rows.length).toBeGreaterThanOrEqual(floor);
  for (const [marker, fields] of samples[name]) {
    const row = rows.find(({ text }) => text.includes(marker))!;
    expect({ marker, severity: row.level, ...parsedOf(row.text).fields }).toMatchObject({ marker, ...fields });
  }
});
