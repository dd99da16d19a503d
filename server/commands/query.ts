import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { MetricsFormat } from "../../src-worker/engine/api.ts";
import { EXPORT_FORMATS } from "../../src-worker/format/export.ts";
import { UserError } from "../../src-worker/model/errors.ts";
import type { ScopeChoice } from "../../src-worker/model/feed.ts";
import { COLOR_CHOICES, contextOf, type LookOptions } from "../query/look.ts";

/** A table gives no more than this around one row. */
const MAX_NEIGHBOURS = 1000;
const GROUPINGS = ["countBy", "stats", "measure", "metrics"];

/** Which rows a command reads. */
export interface ReadingOptions {
  source?: string[];
  url?: string;
  scope: ScopeChoice;
  clock?: string[];
  query: string;
  from?: string;
  to?: string;
}

export type McpOptions = Pick<ReadingOptions, "source" | "url">;

export interface ExplainOptions extends ReadingOptions {
  at?: string;
  format: "text" | "ndjson";
}

export interface QueryOptions extends ReadingOptions, LookOptions {
  ask?: string;
  fields?: string;
  limit?: number;
  countBy?: string;
  stats?: string;
  measure?: string;
  apdex?: number;
  metrics?: MetricsFormat;
  groupBy: string;
  follow?: true;
  failEmpty?: true;
}

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

function neighbours(flags: string, description: string): Option {
  return new Option(flags, description).conflicts(GROUPINGS).argParser((text) => {
    if (wholeNumber(text) > MAX_NEIGHBOURS) throw new InvalidArgumentError(`It can be ${MAX_NEIGHBOURS} at most.`);
    return Number(text);
  });
}

/** `--color` needs no value, so the word after it may be a file. */
function withColorChosen(files: string[], options: QueryOptions): [string[], QueryOptions] {
  const given: unknown = options.color;
  if (given === undefined || COLOR_CHOICES.some((choice) => choice === given)) return [files, options];
  if (typeof given !== "string") return [files, { ...options, color: given ? "always" : "never" }];
  if (!/[-./*]/.test(given) && !existsSync(given)) {
    throw new UserError(`--color takes ${COLOR_CHOICES.join(", ")} or nothing, and there is no file "${given}"`);
  }
  return [[given, ...files], { ...options, color: "always" }];
}

function positiveNumber(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError("It must be a number above zero.");
  return Number(text);
}

function addChoice(text: string, scope: ScopeChoice): ScopeChoice {
  const [, key, value] = /^((?:[\w-]+\.)?\w+)=(.*)$/s.exec(text) ?? [];
  if (key === undefined || value === undefined) throw new InvalidArgumentError("Write it as KEY=VALUE.");
  return { ...scope, [key]: [...(scope[key] ?? []), value] };
}

function addItem(item: string, items: string[] = []): string[] {
  return [...items, item];
}

/** The last of a repeated option wins, which suits an alias with a default format, and must not drop a filter unsaid. */
function noteRepeats(command: Command): void {
  const lists = ["source", "scope", "clock", "format"];
  for (const option of command.options.filter((one) => one.required && !lists.includes(one.name()))) {
    let count = 0;
    command.on(`option:${option.name()}`, () => {
      if (++count === 2)
        process.stderr.write(`logloupe: ${option.long} is given more than once, and only the last counts\n`);
    });
  }
}

const EXAMPLES = `
Examples:
  logloupe query app.log --query 'severity = ERROR and timeout'
  logloupe query app.log -q 'severity = ERROR | stats count(), p95(duration_ms) by service'
  logloupe query app.log --follow --limit 10 -q 'severity >= warn' -C 2
  logloupe query --source shop.yaml --from now-1h --count-by container_name
  logloupe query app.log --stats service --measure duration_ms --apdex 200`;

function readingCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .argument("[files...]", "log files, archives, folders or globs; - is standard input")
    .option("--source <file>", "a source file: what to read, and its rules; several are merged", addItem)
    .option("--url <url>", "ask this gateway, with the token in LOGLOUPE_TOKEN; --source is then a slug")
    .addOption(
      new Option("--scope <key=value>", "narrow the source, as in container=api")
        .argParser(addChoice)
        .default({}, "all"),
    )
    .option("--clock <files=setting>", "the zone or clock offset of some files, as in web1=Asia/Tokyo,-90s", addItem)
    .addOption(new Option("--query <query>", "which rows to read").default("", "all"))
    .option("--from <time>", "epoch milliseconds, ISO text, now or now-15m")
    .option("--to <time>", "the first instant that is left out");
}

export function registerQuery(program: Command): void {
  const command = readingCommand(program, "query")
    .description("print the matching rows, oldest first")
    .option("-q, --ask <query>", "a query that may end in stages, such as | stats count() by service")
    .option("--fields <fields>", "what to print of each row (default: time, severity, body)")
    .option("--limit <n>", "keep the newest n rows, or the n largest groups", wholeNumber)
    .addOption(
      new Option("--format <format>", "text by default, and ndjson for --count-by and --stats").choices(EXPORT_FORMATS),
    )
    .addOption(new Option("-f, --follow", "go on to print new matches as they come").conflicts([...GROUPINGS, "to"]))
    .addOption(neighbours("-A, --after-context <n>", "also print n rows after each match"))
    .addOption(neighbours("-B, --before-context <n>", "also print n rows before each match"))
    .addOption(neighbours("-C, --context <n>", "also print n rows before and after each match"))
    .addOption(
      new Option("--color [when]", "colour the rows; by default on a terminal, unless NO_COLOR is set")
        .choices(COLOR_CHOICES)
        .argParser((word) => word),
    )
    .option("--no-color", "the same as --color never")
    .option("--raw", "print lines as they were written, on a terminal too")
    .option("--fail-empty", "exit with 1 if nothing matches")
    .addOption(new Option("--count-by <field>", "count the rows by a field's value").conflicts(["stats", "metrics"]))
    .addOption(new Option("--stats <fields>", "count rows and errors by these fields").conflicts("metrics"))
    .addOption(new Option("--measure <field>", "with --stats: add this number's min, mean, percentiles and max"))
    .option("--apdex <threshold>", "with --measure: add the Apdex score", positiveNumber)
    .addOption(new Option("--metrics <format>", "print the histogram as metrics").choices(["otlp", "dynatrace"]))
    .option("--group-by <field>", "with --metrics: what the histogram is grouped by", "severity")
    .addHelpText("after", EXAMPLES)
    .action(async (named: string[], given: QueryOptions) => {
      const [files, options] = withColorChosen(named, given);
      const isOneQuestion = options.url !== undefined && !options.follow && !contextOf(options);
      const found = isOneQuestion
        ? await (await import("../ask/remote.ts")).runRemoteQuery(files, options)
        : await (await import("../query/run-query.ts")).runQuery(files, options);
      if (options.failEmpty && !found) process.exitCode ||= 1;
    });
  noteRepeats(command);
}

export function registerExplain(program: Command): void {
  const command = readingCommand(program, "explain")
    .description("name the services that most likely broke")
    .option("--at <time>", "when the incident began (default: found from the rows)")
    .addOption(new Option("--format <format>", "how to print").choices(["text", "ndjson"]).default("text"))
    .action(async (files: string[], options: ExplainOptions) => {
      if (options.url !== undefined) return (await import("../ask/remote.ts")).runRemoteExplain(files, options);
      const { runExplain } = await import("../query/run-explain.ts");
      await runExplain(files, options);
    });
  noteRepeats(command);
}

export function registerMcp(program: Command): void {
  program
    .command("mcp")
    .description("let an agent read logs, by MCP over standard input and output")
    .argument("[files...]", "log files, archives, folders or globs, which are the source `files`")
    .option("--source <file>", "offer the sources in this file", addItem)
    .option("--url <url>", "offer this gateway's sources, with the token in LOGLOUPE_TOKEN")
    .action(async (files: string[], options: McpOptions) => (await import("../mcp/run-mcp.ts")).runMcp(files, options));
}
