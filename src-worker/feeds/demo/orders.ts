import { configRevision, type Health, POOL, ROOT_CAUSE } from "./incident.ts";
import type { Journal } from "./journal.ts";

const POOL_TIMEOUT_MS = 1000;
const CHARGE_ATTEMPTS = 4;

const PAYMENT_FAILURE = `shop.checkout.PaymentException: payments answered 503 Service Unavailable
\tat shop.checkout.PaymentClient.charge(PaymentClient.java:88)
\tat shop.checkout.OrderService.place(OrderService.java:142)
\tat shop.checkout.OrderController.submit(OrderController.java:57)
Caused by: java.io.IOException: no attempt succeeded
\tat shop.checkout.Retrier.run(Retrier.java:41)
\t... 3 more`;

interface Order {
  id: string;
  traceId: string;
}

interface Outcome {
  status: number;
  durationMs: number;
}

function warnOfFullPool(journal: Journal): void {
  journal.payments("warn", "database pool is at its limit since the last configuration reload", {
    pool_max: POOL.shrunk,
    previous_max: POOL.usual,
    waiting: journal.dice.between(8, 60),
    revision: configRevision(journal.second),
  });
}

function failCharge(journal: Journal, { id, traceId }: Order): Outcome {
  let durationMs = 0;
  for (let attempt = 1; attempt <= CHARGE_ATTEMPTS; attempt++) {
    const waitedMs = POOL_TIMEOUT_MS + journal.dice.between(0, 40);
    durationMs += waitedMs;
    const fields = { operation: "charge", duration_ms: waitedMs, pool_max: POOL.shrunk, attempt, trace_id: traceId };
    journal.payments("error", ROOT_CAUSE, fields);
  }
  journal.paymentsAfterthought("gave up on the charge", {
    operation: "charge",
    duration_ms: durationMs,
    trace_id: traceId,
  });
  journal.checkout("error", "OrderService", `Order ${id} was not placed trace_id=${traceId}\n${PAYMENT_FAILURE}`);
  return { status: 503, durationMs };
}

function charge(journal: Journal, { id, traceId }: Order, typicalMs: number): Outcome {
  const { dice } = journal;
  const durationMs = dice.durationMs(typicalMs);
  const amount = (dice.between(490, 28_000) / 100).toFixed(2);
  const fields = { operation: "charge", duration_ms: durationMs, amount, order: id, trace_id: traceId };
  if (dice.chance(0.07)) {
    journal.payments("warn", "card declined", { ...fields, reason: dice.pick(["insufficient_funds", "expired_card"]) });
    return { status: 402, durationMs };
  }
  journal.payments("info", "charge captured", fields);
  journal.checkout("info", "OrderService", `Order ${id} placed with ${dice.between(1, 6)} items trace_id=${traceId}`);
  return { status: 201, durationMs };
}

/** One order through every service, under one trace id. */
export function logOrder(journal: Journal, health: Health): void {
  const { dice } = journal;
  const order = { id: `ord-${dice.between(100_000, 999_999)}`, traceId: dice.hex(32) };
  journal.begin();
  journal.inventory("info", "stock", `reserved stock for ${order.id} trace_id=${order.traceId}`);
  if (health !== "healthy") warnOfFullPool(journal);
  const { status, durationMs } =
    health === "failing" ? failCharge(journal, order) : charge(journal, order, health === "healthy" ? 180 : 700);
  const totalMs = durationMs + dice.durationMs(25);
  journal.api(status < 500 ? "info" : "warn", status < 500 ? "request completed" : "upstream unavailable", {
    operation: "place_order",
    duration_ms: totalMs,
    http: { method: "POST", status },
    trace_id: order.traceId,
  });
  journal.edge("POST /api/orders", status, totalMs + 2, order.traceId);
}
