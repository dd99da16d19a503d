import { healthAt, logConfigChanges } from "./incident.ts";
import { type DemoEntry, Journal } from "./journal.ts";
import { logOrder } from "./orders.ts";

const SEARCHES = ["kettle", "desk+lamp", "headphones", "rain+jacket", "notebook", "caf%C3%A9+filter"];
const REGIONS = ["eu-west", "eu-west", "us-east", "ap-south"];

const READS = [
  { operation: "get_product", typicalMs: 14, request: (id: number) => `GET /api/products/${id}` },
  { operation: "get_product", typicalMs: 14, request: (id: number) => `GET /api/products/${id}` },
  {
    operation: "search",
    typicalMs: 85,
    request: (id: number) => `GET /api/search?q=${SEARCHES[id % SEARCHES.length]}`,
  },
  { operation: "get_cart", typicalMs: 9, request: () => "GET /api/cart" },
  { operation: "update_cart", typicalMs: 32, request: (id: number) => `PUT /api/cart/items/${id}` },
];

const SUPPLIER_TIMEOUT = `Traceback (most recent call last):
  File "/app/inventory/sync.py", line 74, in pull
    reply = session.get(feed_url, timeout=5)
  File "/app/inventory/http.py", line 31, in get
    raise TimeoutError("supplier feed did not answer")
TimeoutError: supplier feed did not answer`;

const RENDER_FAILURE = `TypeError: Cannot read properties of undefined (reading 'price')
    at PriceTag (/srv/storefront/components/price-tag.js:18:27)
    at renderProduct (/srv/storefront/pages/product.js:64:12)
    at async handle (/srv/storefront/server.js:112:5)`;

function logApiRead(journal: Journal): void {
  const { dice } = journal;
  const { operation, typicalMs, request } = dice.pick(READS);
  const product = dice.between(1000, 4999);
  const line = request(product);
  const traceId = dice.hex(32);
  const durationMs = dice.durationMs(typicalMs);
  const status = operation === "get_product" && dice.chance(0.03) ? 404 : 200;
  if (operation === "get_product" && dice.chance(0.6)) {
    journal.inventory("debug", "cache", `${dice.chance(0.85) ? "hit" : "miss"} for sku ${product} trace_id=${traceId}`);
  }
  const slow = durationMs > 350;
  journal.api(slow ? "warn" : "info", slow ? "slow request" : "request completed", {
    operation,
    duration_ms: durationMs,
    http: { method: line.slice(0, line.indexOf(" ")), status },
    region: dice.pick(REGIONS),
    trace_id: traceId,
  });
  journal.edge(line, status, durationMs + 1, traceId);
}

function logPageView(journal: Journal): void {
  const { dice } = journal;
  const path = dice.pick(["/", "/sale", "/cart", `/products/${dice.between(1000, 4999)}`]);
  const traceId = dice.hex(32);
  const durationMs = dice.durationMs(48);
  const failed = path.startsWith("/products") && dice.chance(0.012);
  journal.storefront(failed ? "error" : "info", `${failed ? "could not render" : "rendered"} ${path}`, {
    duration_ms: durationMs,
    trace_id: traceId,
  });
  if (failed) journal.entries.at(-1)!.text += `\n${RENDER_FAILURE}`;
  journal.edge(`GET ${path}`, failed ? 500 : 200, durationMs + 1, traceId);
}

/** What the shop does, and how many times a second on average. */
const ACTIVITIES: readonly { perSecond: number; log(journal: Journal): void }[] = [
  { perSecond: 2.6, log: logApiRead },
  { perSecond: 1, log: logPageView },
  {
    perSecond: 0.1,
    log: (journal) =>
      journal.payments("debug", "pool statistics", { in_use: journal.dice.between(1, 2), db: "ledger" }),
  },
  {
    perSecond: 0.03,
    log: (journal) => journal.inventory("warn", "stock", `sku ${journal.dice.between(1000, 4999)} is nearly sold out`),
  },
  {
    perSecond: 0.003,
    log: (journal) => journal.inventory("error", "sync", `supplier sync failed\n${SUPPLIER_TIMEOUT}`),
  },
  {
    perSecond: 0.04,
    log: (journal) =>
      journal.postgres(
        `duration: ${journal.dice.durationMs(320)}.${journal.dice.between(100, 999)} ms  statement: SELECT id, name, price FROM products WHERE category_id = ${journal.dice.between(1, 40)} ORDER BY rank LIMIT 48`,
      ),
  },
  {
    perSecond: 0.005,
    log: (journal) => journal.postgres(`checkpoint complete: wrote ${journal.dice.between(40, 900)} buffers`),
  },
];

/** Shoppers try again while orders fail. */
const ORDERS_PER_SECOND = { healthy: 0.5, strained: 1, failing: 1.8 };

/** Every entry of one second since the epoch, oldest first. It depends on nothing else. */
export function entriesOfSecond(second: number): DemoEntry[] {
  const journal = new Journal(second);
  const times = (rate: number): number => Math.floor(rate + journal.dice.fraction());
  const busyness = 1 + 0.16 * Math.sin(second / 410) + 0.07 * Math.sin(second / 67);
  for (const { perSecond, log } of ACTIVITIES) {
    for (let left = times(perSecond * busyness); left > 0; left--) {
      journal.begin();
      log(journal);
    }
  }
  const health = healthAt(second);
  for (let left = times(ORDERS_PER_SECOND[health]); left > 0; left--) logOrder(journal, health);
  logConfigChanges(journal);
  return journal.entries.sort((a, b) => (a.stamp < b.stamp ? -1 : 1));
}
