import { RE2JS } from "re2js";
import { floorToMs, formatNanos, joinNanos, type Nanos, parseIsoTime } from "../../src-worker/model/time.ts";
import { type Server, serve } from "./stores.ts";

/**
 * Stand-ins for the two stores whose servers no package registry has. They know as much of LogQL and LogsQL as the
 * gateway writes, and refuse the rest. The tests that pass here also pass on the real servers.
 */

interface Held {
  tenant: string;
  time: Nanos;
  text: string;
  labels: Record<string, string>;
  fields: Record<string, string>;
}

type Test = (line: Held) => boolean;

const QUOTED = String.raw`"(?:\\.|[^"\\])*"`;
const unquoted = (quoted = ""): string => JSON.parse(quoted);
const fieldOf = ({ labels, fields }: Held, name: string): string => labels[name] ?? fields[name] ?? "";

function finder(pattern: string): (text: string) => boolean {
  const compiled = RE2JS.compile(pattern);
  return (text) => compiled.matcher(text).find();
}

class Parser {
  constructor(private rest: string) {}

  take(pattern: string): (string | undefined)[] | undefined {
    const match = new RegExp(String.raw`^\s*(?:${pattern})`).exec(this.rest);
    if (match) this.rest = this.rest.slice(match[0].length);
    return match?.slice(1);
  }

  need(pattern: string): (string | undefined)[] {
    const groups = this.take(pattern);
    if (!groups) throw new Error(`parse error at: ${this.rest.slice(0, 100)}`);
    return groups;
  }

  /** A leaf, or in brackets some terms that one operator joins. */
  boolean(leaf: () => Test): Test {
    if (!this.take(String.raw`\(`)) return leaf();
    const terms = [this.boolean(leaf)];
    let isOr = false;
    while (!this.take(String.raw`\)`)) {
      isOr = this.need("(and|or) ")[0] === "or";
      terms.push(this.boolean(leaf));
    }
    return (line) => (isOr ? terms.some((test) => test(line)) : terms.every((test) => test(line)));
  }

  matcher(read = fieldOf): Test {
    const [name = "", operator = "", quoted] = this.need(String.raw`(\w+)(=~|!~|!=|=)(${QUOTED})`);
    const text = unquoted(quoted);
    const test = operator.endsWith("~") ? finder(`^(?:${text})$`) : (value: string): boolean => value === text;
    return (line) => test(read(line, name)) !== operator.startsWith("!");
  }

  selector(): Test {
    const tests: Test[] = [];
    this.need(String.raw`\{`);
    while (!this.take(String.raw`\}`)) {
      tests.push(this.matcher(({ labels }, name) => labels[name] ?? ""));
      this.take(",");
    }
    return (line) => tests.every((test) => test(line));
  }
}

/** The newest, with those of one time in a new order at each call, as neither store promises one. */
function newest(lines: Held[], limit: number): Held[] {
  return lines
    .map((line) => ({ line, lot: Math.random() }))
    .sort((a, b) => Number(b.line.time - a.line.time) || a.lot - b.lot)
    .slice(0, limit)
    .map(({ line }) => line);
}

/** Largest first. */
function groupsOf<Key>(lines: Held[], keyOf: (line: Held) => Key): [Key, Held[]][] {
  const groups = new Map<string, [Key, Held[]]>();
  for (const line of lines) {
    const id = JSON.stringify(keyOf(line));
    if (!groups.get(id)?.[1].push(line)) groups.set(id, [keyOf(line), [line]]);
  }
  return [...groups.values()].sort(([, a], [, b]) => b.length - a.length);
}

const valuesOf = (line: Held, names: string[]): Record<string, string> =>
  Object.fromEntries(names.map((name) => [name, fieldOf(line, name)]).filter(([, value]) => value));

function parametersOf(url = "", body: string): { path: string; given: URLSearchParams } {
  const { pathname, searchParams } = new URL(url, "http://stand-in");
  return { path: pathname, given: searchParams.size > 0 ? searchParams : new URLSearchParams(body) };
}

function logPipeline(parser: Parser): Test {
  const tests = [parser.selector()];
  let copy = "";
  for (;;) {
    const [operator, quoted] = parser.take(String.raw`(\|~|!~) (${QUOTED})`) ?? [];
    if (operator) {
      const finds = finder(unquoted(quoted));
      tests.push(({ text }) => finds(text) === (operator === "|~"));
    }
    const [copied] = parser.take(String.raw`\| label_format (\w+)="\{\{__line__\}\}"`) ?? [];
    copy = copied ?? copy;
    const name = copy;
    if (operator || copied || parser.take(String.raw`\| drop ${copy}\b`)) continue;
    if (!parser.take(String.raw`\|`)) return (line) => tests.every((test) => test(line));
    tests.push(parser.boolean(() => parser.matcher((line, each) => (each === name ? line.text : fieldOf(line, each)))));
  }
}

/** It follows Loki's HTTP reference, with the default limits and `auth_enabled`. */
export function lokiStandIn(mostLines = 5000): Promise<Server> {
  const held: Held[] = [];
  return serve((request, body, response) => {
    const { path, given } = parametersOf(request.url, body);
    const tenant = String(request.headers["x-scope-orgid"] ?? "");
    if (!tenant) return response.writeHead(401).end("no org id\n");
    if (path === "/loki/api/v1/push") {
      for (const { stream: labels, values } of JSON.parse(body).streams) {
        for (const [time, text, fields] of values) held.push({ tenant, time: BigInt(time), text, labels, fields });
      }
      return response.writeHead(204).end();
    }
    const answer = (data: object): unknown => response.end(JSON.stringify({ status: "success", data }));
    const [start, end] = ["start", "end"].map((name) => BigInt(given.get(name) ?? given.get("time") ?? "")) as [
      Nanos,
      Nanos,
    ];
    if (end - start > 721n * 3600n * 10n ** 9n) throw new Error("the query time range exceeds the limit");
    const parser = new Parser(given.get("query") ?? given.get("match[]") ?? "{}");
    const counts = parser.take(String.raw`(?:topk\((\d+), )?sum(?: by \(([\w, ]+)\) )?\(count_over_time\(`);
    const selected = logPipeline(parser);
    const linesIn = (from: Nanos, to: Nanos): Held[] =>
      held.filter((line) => line.tenant === tenant && line.time >= from && line.time < to && selected(line));

    if (counts) {
      const [ms, ahead = "0"] = parser.need(String.raw`\[(\d+)ms\](?: offset -(\d+)ns)?\)+$`);
      const length = joinNanos(Number(ms));
      if (given.has("step") && (start % length !== 0n || given.get("step") !== `${ms}ms`)) {
        throw new Error("the steps are not aligned");
      }
      const [first, last] = [start - length + BigInt(ahead) + 1n, end + BigInt(ahead)];
      const pointOf = ({ time }: Held): number => floorToMs(start + ((time - first) / length) * length) / 1000;
      const series = groupsOf(linesIn(first, last + 1n), (line) => valuesOf(line, counts[1]?.split(", ") ?? []));
      const result = series.slice(0, Number(counts[0] ?? Infinity)).map(([metric, lines]) => {
        const values = groupsOf(lines, pointOf).map(([seconds, own]) => [seconds, String(own.length)]);
        return given.has("step") ? { metric, values } : { metric, value: values[0] };
      });
      if (result.length > 500) throw new Error("maximum number of series (500) reached for a single query");
      return answer({ result });
    }
    parser.need("$");
    const lines = linesIn(start, end);
    if (path === "/loki/api/v1/labels") return answer([...new Set(lines.flatMap(({ labels }) => Object.keys(labels)))]);
    if (path === "/loki/api/v1/series")
      return answer(groupsOf(lines, ({ labels }) => labels).map(([labels]) => labels));
    if (path !== "/loki/api/v1/query_range") return response.writeHead(404).end("404 page not found\n");
    const limit = Number(given.get("limit"));
    if (limit > mostLines) {
      throw new Error(`max entries limit per query exceeded, limit > max_entries_limit (${limit} > ${mostLines})`);
    }
    const result = groupsOf(newest(lines, limit), ({ labels }) => labels).map(([stream, own]) => ({
      stream,
      values: own.map(({ time, text, fields }) => [`${time}`, text, { structuredMetadata: fields }]),
    }));
    return answer({ resultType: "streams", result });
  });
}

function logsFilter(parser: Parser): Test {
  return parser.boolean((): Test => {
    if (parser.take("!")) {
      const test = logsFilter(parser);
      return (line) => !test(line);
    }
    if (parser.take(String.raw`(?=\{)`)) return parser.selector();
    const [quoted, regex, list] = parser.need(String.raw`(${QUOTED}):(?:\*|~(${QUOTED})|in\(((?:${QUOTED}|, )+)\))`);
    const [name, texts] = [unquoted(quoted), JSON.parse(`[${list ?? ""}]`) as string[]];
    const test = regex
      ? finder(unquoted(regex))
      : (value: string): boolean => (list ? texts.includes(value) : value !== "");
    return (line) => test(name === "_msg" ? line.text : fieldOf(line, name));
  });
}

/** It follows the querying reference of VictoriaLogs. */
export function victoriaStandIn(): Promise<Server> {
  const held: Held[] = [];
  const streamOf = ({ labels }: Held): string => {
    const pairs = Object.entries(labels).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
    return `{${pairs.join()}}`;
  };
  const timeOf = (text = ""): Nanos => parseIsoTime(text, "UTC") ?? 0n;
  return serve((request, body, response) => {
    const { path, given } = parametersOf(request.url, body);
    const tenant = `${request.headers.accountid ?? 0}:${request.headers.projectid ?? 0}`;
    const answer = (objects: object[]): unknown =>
      response.end(objects.map((each) => `${JSON.stringify(each)}\n`).join(""));
    if (path === "/internal/force_flush") return response.end();
    if (path === "/insert/jsonline") {
      for (const line of body.trim().split("\n")) {
        const { _time, _msg, app, shelf, ...fields } = JSON.parse(line);
        held.push({ tenant, time: timeOf(_time), text: _msg, labels: { app, shelf }, fields });
      }
      return response.end();
    }
    const parser = new Parser(given.get("query") ?? "");
    const [from, to] = parser.need(String.raw`_time:\[(\S+), (\S+)\)`).map(timeOf) as [Nanos, Nanos];
    const tests: Test[] = [];
    while (!parser.take(String.raw`(?=\||$)`)) tests.push(logsFilter(parser));
    const stats = parser.take(String.raw`\| stats (?:by \((?:_time:(\d+)ms,? ?)?(.*?)\) )?count\(\) as (${QUOTED})`);
    const [most] = parser.take(String.raw`\| sort by \((?:${stats?.[2] ?? "_time"}) desc\) limit (\d+)`) ?? [];
    parser.need("$");
    const chosen = Object.entries<string[]>(JSON.parse(given.get("extra_stream_filters") ?? "{}"));
    const lines = held
      .filter(
        (line) => line.tenant === tenant && line.time >= from && line.time < to && tests.every((test) => test(line)),
      )
      .filter(({ labels }) => chosen.every(([name, values]) => values.includes(labels[name] ?? "")));
    const listed = (values: string[]): unknown =>
      answer([{ values: [...new Set(values)].map((value) => ({ value })) }]);
    if (path === "/select/logsql/streams") return listed(lines.map(streamOf));
    if (path === "/select/logsql/field_names")
      return listed(lines.flatMap(({ labels, fields }) => Object.keys({ ...labels, ...fields })));
    if (stats) {
      const [step, names] = [stats[0] && joinNanos(Number(stats[0])), JSON.parse(`[${stats[1] ?? ""}]`)];
      const keyOf = (line: Held): object => ({
        ...valuesOf(line, names),
        _time: step && formatNanos(line.time - (line.time % step)),
      });
      const groups = groupsOf(lines, keyOf).slice(0, Number(most ?? Infinity));
      return answer(groups.map(([key, own]) => ({ ...key, [unquoted(stats[2])]: String(own.length) })));
    }
    return answer(
      newest(lines, Number(most)).map((line) => ({
        ...{ _time: formatNanos(line.time), _stream: streamOf(line), _msg: line.text },
        ...line.labels,
        ...line.fields,
      })),
    );
  });
}
