import { nearest } from "../language/faults.ts";
import type { OperatorConfig } from "../model/source/processing.ts";
import type { Clock } from "../model/time.ts";
import type { CommonSettings, Operator } from "./operators/operator.ts";
import { OPERATORS } from "./operators/table.ts";
import { parseSettings, SettingError, within } from "./setting-error.ts";

export interface GraphNode {
  /** Its place in the source's list. */
  index: number;
  id: string;
  settings: CommonSettings;
  operator: Operator;
  /** Where its entries go unless it names a target, and those that skip or fail it. With none they become rows. */
  outputs: readonly string[];
}

const MAX_OPERATORS = 500;
/** Branches that split and meet again multiply an entry. */
const MAX_COPIES = 64;

function build(config: OperatorConfig, clock: Clock): Pick<GraphNode, "settings" | "operator"> {
  const type = OPERATORS.get(config.type);
  if (!type) {
    const guess = nearest(config.type, OPERATORS.keys());
    throw new SettingError(["type"], `there is no operator "${config.type}"${guess ? `. Did you mean ${guess}?` : ""}`);
  }
  const settings = parseSettings(type.schema, config);
  return { settings, operator: type.build(settings, clock) };
}

/** An operator without an id goes by its type, and later ones of that type by `type1`, `type2` and so on. */
function assignIds(all: readonly CommonSettings[]): string[] {
  const taken = new Set<string>();
  for (const [index, { id }] of all.entries()) {
    if (id === undefined) continue;
    if (taken.has(id)) throw new SettingError([index, "id"], `"${id}" is the id of an earlier operator`);
    taken.add(id);
  }
  return all.map(({ id, type }) => {
    if (id !== undefined) return id;
    let name = type;
    for (let suffix = 1; taken.has(name); suffix++) name = type + suffix;
    taken.add(name);
    return name;
  });
}

/** Each node comes before all that it sends to. */
function inFlowOrder(nodes: readonly GraphNode[]): GraphNode[] {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const copies = new Map<GraphNode, number>();
  const visit = (node: GraphNode, trail: readonly string[]): number => {
    const follow = (id: string): number => {
      const target = byId.get(id);
      if (!target) throw new SettingError([node.index], `sends to "${id}", but no operator has that id`);
      if (trail.includes(id)) {
        const cycle = [...trail.slice(trail.indexOf(id)), id].join(" → ");
        throw new SettingError([node.index], `the operators form a cycle: ${cycle}`);
      }
      return copies.get(target) ?? visit(target, [...trail, id]);
    };
    const routes = [node.outputs, ...(node.operator.routes ?? [])];
    const count = Math.max(1, ...routes.map((ids) => ids.reduce((sum, id) => sum + follow(id), 0)));
    if (count > MAX_COPIES) throw new SettingError([node.index], `its outputs copy an entry over ${MAX_COPIES} times`);
    copies.set(node, count);
    return count;
  };
  for (const node of nodes) if (!copies.has(node)) visit(node, [node.id]);
  return [...copies.keys()].reverse();
}

/** Checks and compiles operators. The nodes come in flow order; entries start at the one with index 0. */
export function buildGraph(configs: readonly OperatorConfig[], clock: Clock): GraphNode[] {
  if (configs.length > MAX_OPERATORS) throw new SettingError([], `more than ${MAX_OPERATORS} operators`);
  const built = configs.map((config, index) => within([index], () => build(config, clock)));
  const ids = assignIds(built.map(({ settings }) => settings));
  return inFlowOrder(
    built.map(({ settings, operator }, index) => {
      const next = operator.routes ? [] : ids.slice(index + 1, index + 2);
      return { index, id: ids[index]!, settings, operator, outputs: settings.output ?? next };
    }),
  );
}

/** Throws what `buildGraph` would. No fault depends on the clock. */
export function checkOperators(configs: readonly OperatorConfig[]): void {
  buildGraph(configs, { nowMs: 0, timeZone: "UTC" });
}
