import type { Outcome } from "./api.ts";
import { Failure } from "./failure.ts";
import type { GraphNode } from "./graph.ts";
import type { Step } from "./operators/operator.ts";
import { cloneRecord, type LogRecord } from "./record.ts";

interface RunListener {
  row(record: LogRecord): void;
  dropped?(record: LogRecord): void;
  entered?(record: LogRecord): void;
  /** Called as a record leaves each operator. */
  left?(node: GraphNode, outcome: Outcome, record: LogRecord, reason?: string): void;
}

/** The operators of a graph at work on one stream. */
export function startRun(nodes: readonly GraphNode[], listener: RunListener): Required<Step> {
  const inlets = new Map<string, Step["process"]>();

  const forward = (record: LogRecord, targets: readonly string[]): void => {
    if (targets.length === 0) listener.row(record);
    for (const [at, id] of targets.entries()) inlets.get(id)!(at < targets.length - 1 ? cloneRecord(record) : record);
  };
  const leave = (
    node: GraphNode,
    outcome: Outcome,
    record: LogRecord,
    targets = node.outputs,
    reason?: string,
  ): void => {
    listener.left?.(node, outcome, record, reason);
    if (outcome === "dropped") listener.dropped?.(record);
    else forward(record, targets);
  };

  const steps = nodes.map((node) => {
    const { if: applies, on_error } = node.settings;
    const step = node.operator.start({
      send: (record, targets) => leave(node, "passed", record, targets),
      drop: (record) => leave(node, "dropped", record),
    });
    inlets.set(node.id, (record) => {
      listener.entered?.(record);
      try {
        if (!applies || applies(record)) step.process(record);
        else leave(node, "skipped", record);
      } catch (error) {
        // Later operators catch their own failures, so this one is the node's.
        if (!(error instanceof Failure)) throw error;
        if (on_error === "send") record.failures.push(`${node.id}: ${error.reason}`);
        const outcome = on_error === "send" ? "failed" : on_error === "send_quiet" ? "skipped" : "dropped";
        leave(node, outcome, record, node.outputs, error.reason);
      }
    });
    return step;
  });

  const first = nodes.find(({ index }) => index === 0);
  return {
    process: first ? inlets.get(first.id)! : listener.row,
    flush(ended: boolean): void {
      for (const step of steps) step.flush?.(ended);
    },
  };
}
