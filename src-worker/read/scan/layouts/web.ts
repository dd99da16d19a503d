import type { KnownLayout } from "./layout.ts";

const COMMON = '<client> <_:word> <user> [<time>] "<request>" <status> <bytes>';
const COMBINED = `${COMMON} "<referer>" "<agent>"`;
const PEER = "<client:address>:<client_port:int>";
const HAPROXY = `${PEER} [<time>] <frontend:word> <backend:word>/<server:word>`;
const ENVOY = '[<time>] "<request>" <status> <flags:word>';
const ENVOY_END =
  '<bytes_received:int> <bytes> <duration_ms:ms> <upstream_ms:int> "<client:text>" "<agent>" "<request_id>" "<authority>" "<upstream>"';
const BALANCER = `<time> <balancer:word> ${PEER} <target:word> <_:number> <duration_ms:s> <_:number> <status> <target_status:int> <bytes_received:int> <bytes> "<request>" "<agent>"`;
const GET = '[15/Jan/2026:09:30:00 +0000] "GET /cart/7?a=1 HTTP/1.1"';

/** Web servers, proxies, application servers and cloud load balancers. */
export const WEB_LAYOUTS: readonly KnownLayout[] = [
  {
    name: "Common Log Format",
    pattern: COMMON,
    sample: `192.0.2.1 - ann ${GET} 404 -`,
    reads: { severity: "WARN", client: "192.0.2.1", user: "ann", path: "/cart/7", route: "/cart/:id", status: 404 },
    nearMiss: `192.0.2.1 - ann ${GET} was refused`,
  },
  {
    name: "Combined access log (nginx, Apache)",
    pattern: `${COMBINED}<? "<forwarded_for>"?>`,
    sample: `2001:db8::1 - - ${GET} 502 157 "https://shop.example/" "a \\"b\\" c"`,
    reads: { severity: "ERROR", client: "2001:db8::1", bytes: 157, referer: "https://shop.example/" },
    nearMiss: `192.0.2.1 - - ${GET} 200 612`,
  },
  {
    name: "Apache access log with virtual hosts",
    pattern: `<host>:<port:int> ${COMMON}<? "<referer>" "<agent>"?>`,
    sample: `shop.example:443 192.0.2.1 - - ${GET} 200 612 "-" "curl/8"`,
    reads: { severity: "INFO", host: "shop.example", client: "192.0.2.1", agent: "curl/8" },
    nearMiss: `192.0.2.1 - - ${GET} 200 612 "-" "curl/8"`,
  },
  {
    name: "ingress-nginx",
    pattern: `${COMBINED} <bytes_received:int> <duration_ms:s> [<upstream_name>] [<_>] <upstream:word> <_:word> <_:word> <upstream_status:int> <request_id:hex>`,
    sample: `192.0.2.1 - - ${GET} 200 612 "-" "curl/8" 80 0.007 [shop-cart-80] [] 10.0.0.5:80 612 0.008 200 9f2c41d07be3`,
    reads: { severity: "INFO", duration_ms: 7, upstream_name: "shop-cart-80", request_id: "9f2c41d07be3" },
    nearMiss: `192.0.2.1 - - ${GET} 200 612 "-" "curl/8" rt=0.007`,
  },
  {
    name: "Traefik access log",
    pattern: `${COMBINED} <request_count:int> "<router>" "<upstream>" <duration_ms:ms>ms`,
    sample: `192.0.2.1 - - ${GET} 200 612 "-" "-" 41 "cart@docker" "http://10.0.0.5:80" 3ms`,
    reads: { severity: "INFO", router: "cart@docker", duration_ms: 3 },
    nearMiss: `192.0.2.1 - - ${GET} 200 612 "-" "-" 41`,
  },
  {
    name: "nginx error log",
    pattern: "<time> [<level>] <pid>#<tid>: <?*<connection:int> ?><msg>",
    sample: "2026/01/15 09:30:00 [error] 29#29: *5 connect() failed (111: Connection refused)",
    reads: { severity: "ERROR", pid: 29, connection: 5, msg: "connect() failed (111: Connection refused)" },
    nearMiss: "2026/01/15 09:30:00 [error] 29 of 30 checks failed",
  },
  {
    name: "Apache error log",
    pattern: [
      `[<time>] [<?<module:word>?>:<level>] [pid <pid><?:tid <tid>?>] <?[<_:client|remote> ${PEER}] ?><msg>`,
      "[<time>] [<level>] [client <client>] <msg>",
    ],
    sample: "[Thu Jan 15 09:30:00.123456 2026] [core:error] [pid 35:tid 140] [client 192.0.2.1:5100] AH00126: bad URI",
    reads: { severity: "ERROR", module: "core", pid: 35, client: "192.0.2.1", msg: "AH00126: bad URI" },
    nearMiss: "[Thu Jan 15 09:30:00 2026] [cart:7] was emptied",
  },
  {
    name: "HAProxy HTTP log",
    pattern: `${HAPROXY} <_:int>/<queue_ms:int>/<connect_ms:int>/<response_ms:int>/<duration_ms:ms> <status> <bytes> <_:word> <_:word> <termination:word> <_:word> <_:word> <?{<request_headers>} ?><?{<response_headers>} ?>"<request>"`,
    sample:
      '192.0.2.1:4100 [15/Jan/2026:09:30:00.001] web~ app/a 0/0/1/-1/30 503 212 - - SC-- 1/1/0/0/0 0/0 {a|b} "GET /pay HTTP/1.1"',
    reads: {
      severity: "ERROR",
      client: "192.0.2.1",
      backend: "app",
      duration_ms: 30,
      path: "/pay",
      termination: "SC--",
    },
    nearMiss: "192.0.2.1:4100 [15/Jan/2026:09:30:00.001] web/1: SSL handshake failure",
  },
  {
    name: "HAProxy TCP log",
    pattern: `${HAPROXY} <queue_ms:int>/<connect_ms:int>/<duration_ms:ms> <bytes> <termination:word> <_:word> <_:word>`,
    sample: "::1:4100 [15/Jan/2026:09:30:00.001] db pg/a 0/1/5007 212 -- 0/0/0/0/3 0/0",
    reads: { severity: "UNKNOWN", client: "::1", server: "a", duration_ms: 5007, bytes: 212 },
    nearMiss: "192.0.2.1:4100 [15/Jan/2026:09:30:00.001] db pg/a is down",
  },
  {
    name: "HAProxy messages",
    pattern: "[<level>] <?<_:int>/<_:int> ?>(<pid>) : <msg>",
    sample: "[WARNING]  (8) : Server app/a is DOWN",
    reads: { severity: "WARN", pid: 8, msg: "Server app/a is DOWN" },
    nearMiss: "[WARNING] (8) checks failed",
  },
  {
    name: "Envoy access log",
    pattern: `${ENVOY} ${ENVOY_END}`,
    sample:
      '[2026-01-15T09:30:00.310Z] "POST /pay HTTP/2" 503 UF 154 0 226 - "192.0.2.1" "curl/8" "cc21d9b0-cf5c" "pay" "10.0.0.5:80"',
    reads: { severity: "ERROR", flags: "UF", duration_ms: 226, request_id: "cc21d9b0-cf5c" },
    nearMiss: '[2026-01-15T09:30:00.310Z] "POST /pay HTTP/2" was retried',
  },
  {
    name: "Istio access log",
    pattern: `${ENVOY} <details:word> <_:word> "<_>" ${ENVOY_END}`,
    sample:
      '[2026-01-15T09:30:00.409Z] "GET /cart HTTP/1.1" 418 - via_upstream - "-" 0 135 4 4 "-" "curl/8" "84961386-6d84" "cart:80" "10.0.0.5:80" outbound|80||cart',
    reads: { severity: "WARN", details: "via_upstream", bytes: 135, duration_ms: 4 },
    nearMiss: '[2026-01-15T09:30:00.409Z] "GET /cart HTTP/1.1" 418 - via_upstream',
  },
  {
    name: "Envoy",
    pattern: "[<time>][<tid>][<level>][<logger>] <?[<caller>] ?><msg>",
    sample: "[2026-01-15 09:30:00.123][14][warning][config] [source/common/a.cc:43] stream closed",
    reads: { severity: "WARN", logger: "config", msg: "stream closed" },
    nearMiss: "[2026-01-15 09:30:00.123][14][cart][7] emptied",
  },
  {
    name: "Squid",
    pattern:
      "<time> <duration_ms:ms> <client:address> <result:word>/<status> <bytes> <method:word> <path> <user> <hierarchy:word> <content_type:word>",
    sample: "1768469400.001     12 192.0.2.1 TCP_DENIED/403 3900 GET http://a/b - HIER_NONE/- text/html",
    reads: { severity: "WARN", duration_ms: 12, result: "TCP_DENIED", path: "/b" },
    nearMiss: "1768469400.001 12 hosts up/403 down",
  },
  {
    name: "Gin",
    pattern: '[GIN] <time> | <status> | <duration_ms:word> | <client> | <method> "<path>"',
    sample: '[GIN] 2026/01/15 - 09:30:00 | 500 |   1.2ms |  192.0.2.1 | GET      "/cart"',
    reads: { severity: "ERROR", duration_ms: 1.2, client: "192.0.2.1", path: "/cart" },
    nearMiss: "[GIN-debug] GET    /cart --> main.cart (3 handlers)",
  },
  {
    name: "uWSGI",
    pattern:
      "[pid: <pid>|app: <_>|req: <_>] <client> (<user:text>) {<_>} [<time>] <method> <path> => generated <bytes> bytes in <duration_ms:ms> msecs <?via <_:word> ?>(HTTP/<_:number> <status>)",
    sample:
      "[pid: 7|app: 0|req: 1/1] 192.0.2.1 () {34 vars in 410 bytes} [Thu Jan 15 09:30:00 2026] GET /cart => generated 9 bytes in 2 msecs (HTTP/1.1 500) 2 headers",
    reads: { severity: "ERROR", pid: 7, bytes: 9, duration_ms: 2 },
    nearMiss: "[pid: 7] spawned uWSGI worker 1",
  },
  {
    name: "Uvicorn access log",
    pattern: `<level>: ${PEER} - "<request>" <status>`,
    sample: 'INFO:     192.0.2.1:5100 - "GET /cart HTTP/1.1" 404 Not Found',
    reads: { severity: "INFO", client: "192.0.2.1", status: 404 },
    nearMiss: "INFO:     Application startup complete.",
  },
  {
    name: "Django's development server",
    pattern: '[<time>] "<method> <path> <_>" <status> <bytes>\n',
    sample: '[15/Jan/2026 09:30:00] "GET /cart/ HTTP/1.1" 500 145',
    reads: { severity: "ERROR", path: "/cart/", bytes: 145 },
    nearMiss: '[15/Jan/2026 09:30:00] "cart 7 items" 500 145',
  },
  {
    name: "Gunicorn",
    pattern: "[<time>] [<pid>] [<level>] <msg>",
    sample: "[2026-01-15 09:30:00 +0000] [7] [CRITICAL] WORKER TIMEOUT (pid:9)",
    reads: { severity: "CRITICAL", pid: 7, msg: "WORKER TIMEOUT (pid:9)" },
    nearMiss: "[2026-01-15 09:30:00 +0000] [7] [cart] emptied",
  },
  {
    name: "PHP-FPM access log",
    pattern: '<client:address> - <?<user> ?><time> "<request>" <status>',
    sample: '192.0.2.1 -  15/Jan/2026:09:30:01 +0000 "GET /old.php" 404',
    reads: { severity: "WARN", method: "GET", path: "/old.php" },
    nearMiss: '192.0.2.1 -  15/Jan/2026:09:30:01 +0000 "GET /old.php" was slow',
  },
  {
    name: "morgan (Express)",
    pattern: [
      "<method> <path> <status> <duration_ms:ms> ms - <bytes>",
      "<?<client:address> <user> ?><method> <path> <?HTTP/<_:number> ?><status> <bytes> - <duration_ms:ms> ms",
    ],
    sample: "GET /cart 404 1.532 ms - 143",
    reads: { severity: "WARN", duration_ms: 1.532, bytes: 143 },
    nearMiss: "GET /cart 404 times a day",
  },
  {
    name: "PHP's development server",
    pattern: `[<time>] ${PEER} [<status>]: <method> <path>`,
    sample: "[Thu Jan 15 09:30:00 2026] 127.0.0.1:5100 [404]: GET /x - No such file",
    reads: { severity: "WARN", client: "127.0.0.1", path: "/x" },
    nearMiss: "[Thu Jan 15 09:30:00 2026] 127.0.0.1:5100 Accepted",
  },
  {
    name: "chi (Go)",
    pattern:
      '<time> <?[<request_id>] ?>"<request>" from <client:address>:<client_port:int> - <status> <bytes>B in <duration_ms:word>',
    sample:
      '2026/01/15 09:30:00 [web1/abc-000001] "GET http://localhost/a HTTP/1.1" from 127.0.0.1:5 - 500 12B in 1.2ms',
    reads: { severity: "ERROR", path: "/a", duration_ms: 1.2 },
    nearMiss: '2026/01/15 09:30:00 "cart" from 127.0.0.1:5 - 500 items',
  },
  {
    name: "Tomcat",
    pattern: "<time> <level> [<thread>] <logger:function> <msg>",
    sample:
      "15-Jan-2026 09:30:00.123 SEVERE [main] org.apache.catalina.core.StandardContext.startInternal Filter failed",
    reads: { severity: "ERROR", thread: "main", msg: "Filter failed" },
    nearMiss: "15-Jan-2026 09:30:00.123 SEVERE [main] Filter failed",
  },
  {
    name: "AWS Application Load Balancer",
    pattern: `<protocol:https|http|h2|grpcs|wss|ws> ${BALANCER}<? <_:word> <_:word> <target_group:word> "<amzn_trace_id>"?>`,
    sample:
      'h2 2026-01-15T09:30:00.1Z app/lb 192.0.2.1:4100 - -1 -1 -1 503 - 34 366 "GET https://a:443/b HTTP/2.0" "curl/8"',
    reads: { severity: "ERROR", client: "192.0.2.1", path: "/b", bytes: 366 },
    nearMiss: "h2 2026-01-15T09:30:00.1Z app/lb 192.0.2.1:4100 was reset",
  },
  {
    name: "AWS Classic Load Balancer",
    pattern: BALANCER,
    sample:
      '2026-01-15T09:30:00.945958Z lb 192.0.2.1:2817 10.0.0.1:80 0.000073 0.001048 0.000057 200 200 0 29 "GET http://a:80/ HTTP/1.1" "curl/8" - -',
    reads: { severity: "INFO", duration_ms: 1.048, target: "10.0.0.1:80" },
    nearMiss: "2026-01-15T09:30:00.945958Z lb 192.0.2.1:2817 10.0.0.1:80 connected",
  },
  {
    name: "AWS Network Load Balancer",
    pattern: `tls <_:number> <time> <balancer:word> <listener:word> ${PEER} <target:word> <duration_ms:ms> <handshake_ms:int> <bytes_received:int> <bytes>`,
    sample: "tls 2.0 2026-01-15T09:30:00 net/lb/c6e7 g3d4 192.0.2.1:51341 10.0.0.5:443 5 2 98 246 - arn:aws:acm:x",
    reads: { severity: "UNKNOWN", duration_ms: 5, bytes: 246 },
    nearMiss: "tls 1.2 is the oldest version allowed",
  },
  {
    name: "Amazon S3 access log",
    pattern:
      '<_:hex> <bucket:word> [<time>] <client> <user> <request_id:word> <operation:word> <key:word> "<request>" <status> <error_code:word> <bytes> <_:int> <duration_ms:ms> <_:int> "<referer>" "<agent>"',
    sample:
      '79a59df900b9 shop [15/Jan/2026:09:30:00 +0000] 192.0.2.3 - 3E57427F REST.GET.OBJECT a.png "GET /a.png HTTP/1.1" 403 AccessDenied 243 - 7 - "-" "curl/8" -',
    reads: { severity: "WARN", bucket: "shop", error_code: "AccessDenied", duration_ms: 7 },
    nearMiss: "79a59df900b9 shop [15/Jan/2026:09:30:00 +0000] bucket created",
  },
  {
    name: "AWS VPC flow log",
    pattern:
      "<_:int> <account:word> eni-<interface:hex> <client> <destination:word> <client_port:int> <destination_port:int> <protocol:int> <packets:int> <bytes> <time> <_:int> <action:word> <log_status:word>",
    sample: "2 123456789010 eni-1235b8ca 192.0.2.1 10.0.0.5 20641 22 6 20 4249 1768469400 1768469460 REJECT OK",
    reads: { severity: "UNKNOWN", destination_port: 22, action: "REJECT" },
    nearMiss: "2 123456789010 eni-1235b8ca was detached",
  },
  {
    name: "AWS Lambda",
    pattern: ["<time>\t<request_id:uuid>\t<level>\t<msg>", "[<level>]\t<time>\t<request_id:uuid>\t<msg>"],
    sample: "2026-01-15T09:30:00.123Z\tc793869b-ee49-115b-a5b6-4fd21e8dedac\tERROR\tno table",
    reads: { severity: "ERROR", request_id: "c793869b-ee49-115b-a5b6-4fd21e8dedac", msg: "no table" },
    nearMiss: "2026-01-15T09:30:00.123Z\tcafe\tERROR\tno table",
  },
];
