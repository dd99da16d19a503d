import { posix } from "node:path";
import { parseSync } from "vite";

/** The engine's folders in the order that data flows. Each imports only those before it. */
export const ENGINE_ORDER = [
  "model",
  "kernels",
  "language",
  "telescope",
  "read",
  "pipeline",
  "severity",
  "store",
  "search",
  "aggregate",
  "explain",
  "traces",
  "format",
  "clickhouse",
  "feeds",
  "snapshot",
  "engine",
  "workbench",
];

interface Rule {
  from: RegExp;
  /** Tested on a path from the project's root, or on a package's name. */
  to: RegExp;
  /** Why it is refused. A rule without a reason allows. */
  refused?: string;
}

/** The first rule that fits an import decides, and one that fits none is allowed. */
const RULES: Rule[] = [
  ...ENGINE_ORDER.map((folder, index) => ({
    from: new RegExp(`^src-worker/${folder}/`),
    to: new RegExp(`^src-worker/(${ENGINE_ORDER.slice(0, index + 1).join("|")})/`),
  })),
  { from: /^src-worker\//, to: /^src-worker\//, refused: "a folder imports only those before it in ENGINE_ORDER" },
  {
    from: /^src-worker\//,
    to: /^(app\/|server\/|e2e\/|node:|react(-dom)?(\/|$))/,
    refused: "the engine runs in a worker and in Node alike",
  },

  { from: /^app\//, to: /^src-worker\/(model|language|telescope)\/|^server\/contract\// },
  { from: /^app\//, to: /^src-worker\/.*\/(api|worker)\.ts$/ },
  { from: /^app\//, to: /^(src-worker|server|e2e)\//, refused: "the page reaches rows only through a worker's API" },

  { from: /^server\/contract\//, to: /^server\/contract\/|^src-worker\/model\/|^zod$/ },
  { from: /^server\/contract\//, to: /^/, refused: "the page imports the contract too" },
  { from: /^server\/backends\/clickhouse\//, to: /^src-worker\/clickhouse\// },
  { from: /^server\//, to: /^src-worker\/(model|kernels|language|telescope|read|pipeline|format|feeds|engine)\// },
  { from: /^server\//, to: /^src-worker\/(clickhouse\/request-schema|snapshot\/format)\.ts$/ },
  { from: /^server\//, to: /^src-worker\//, refused: "the gateway reaches rows only through a session" },
  { from: /^server\//, to: /^(app|e2e)\//, refused: "the gateway shares only the engine with the page" },
];

export interface Import {
  target: string;
  /** It is loaded later, so it closes no cycle. */
  dynamic: boolean;
}

export function importsOf(file: string, text: string): Import[] {
  const { staticImports, staticExports, dynamicImports } = parseSync(file, text).module;
  const exported = staticExports.flatMap(({ entries }) => entries);
  const resolved = (name: string, dynamic: boolean): Import => {
    const target = name.startsWith(".") ? posix.join(posix.dirname(file), name.replace(/\?.*/, "")) : name;
    return { target, dynamic };
  };
  return [
    ...[...staticImports, ...exported].flatMap(({ moduleRequest }) =>
      moduleRequest ? [resolved(moduleRequest.value, false)] : [],
    ),
    ...dynamicImports.map(({ moduleRequest: { start, end } }) => resolved(text.slice(start + 1, end - 1), true)),
  ];
}

function cyclesIn(graph: ReadonlyMap<string, Import[]>): string[][] {
  const cycles: string[][] = [];
  const visited = new Set<string>();
  const visit = (file: string, path: string[]): void => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file]);
    if (visited.has(file)) return;
    visited.add(file);
    for (const { target, dynamic } of graph.get(file) ?? []) if (!dynamic) visit(target, [...path, file]);
  };
  for (const file of graph.keys()) visit(file, []);
  return cycles;
}

/** A sentence for each import that breaks a rule, and for each cycle, also one of types alone. */
export function importFaults(graph: ReadonlyMap<string, Import[]>): string[] {
  const refusals = [...graph].flatMap(([file, imports]) =>
    imports.flatMap(({ target }) => {
      const { refused } = RULES.find(({ from, to }) => from.test(file) && to.test(target)) ?? {};
      return refused ? [`${file} imports ${target}, but ${refused}`] : [];
    }),
  );
  return [...new Set([...refusals, ...cyclesIn(graph).map((cycle) => `Import cycle: ${cycle.join(" → ")}`)])];
}
