/**
 * Has real programs write the logs in src-worker/read/scan/fixtures. It starts each on loopback, provokes errors, and
 * notes what it did, which is what the test expects to read. Run it as root, with these Debian packages:
 * nginx-light apache2-bin haproxy postgresql redis-server openssh-server gunicorn python3-loguru python3-structlog
 */
import { type ChildProcess, execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

/** The row that holds the text, and some of its fields. */
type Expectation = [text: string, fields: Record<string, string | number>];

const FIXTURES = fileURLToPath(new URL("../src-worker/read/scan/fixtures/", import.meta.url));
const HOST_NAME = new RegExp(`\\b${hostname()}\\b`, "g");
const MAX_LINES = 40;
const NOBODY = 65534;
const dir = mkdtempSync(join(tmpdir(), "logs-"));
const env = { ...process.env, TZ: "UTC", LC_ALL: "C", NO_COLOR: "1", PATH: `${process.env.PATH}:/usr/sbin` };
const startedAt = new Date(Date.now() - 1000).toISOString();
const samples: Record<string, Expectation[]> = {};

function write(name: string, text: string): string {
  writeFileSync(join(dir, name), text);
  return join(dir, name);
}

function keep(name: string, expectations: Expectation[]): void {
  const lines = readFileSync(join(dir, name), "utf8").replace(HOST_NAME, "web1").trimEnd().split("\n");
  writeFileSync(join(FIXTURES, `${name}.txt`), `${lines.slice(0, MAX_LINES).join("\n")}\n`);
  samples[name] = expectations;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Sends some bytes and waits for the server to hang up. False if nothing listens. */
function send(port: number, text: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => socket.write(text));
    socket.setTimeout(1000, () => socket.destroy());
    socket.resume().on("error", () => {});
    socket.on("close", (failed) => resolve(!failed));
  });
}

/** Runs a server, with its output in the file `name`, while `use` lasts. */
async function serve(name: string, command: string[], port: number, use: () => unknown, uid = 0): Promise<void> {
  const output = openSync(join(dir, name), "a");
  const [program = "", ...args] = command;
  const server: ChildProcess = spawn(program, args, { cwd: dir, env, uid, stdio: ["ignore", output, output] });
  const exited = once(server, "exit");
  try {
    for (let tries = 0; port > 0 && !(await send(port, "")); tries++) {
      if (tries === 100) throw new Error(`${program} did not start: ${readFileSync(join(dir, name), "utf8")}`);
      await sleep(200);
    }
    await use();
    await sleep(500);
  } finally {
    server.kill();
    await exited;
  }
}

function run(name: string, [program = "", ...args]: string[]): void {
  const output = openSync(join(dir, name), "a");
  spawnSync(program, args, { cwd: dir, env, stdio: ["ignore", output, output] });
}

async function browse(port: number): Promise<void> {
  const headers =
    'Host: shop.example\r\nUser-Agent: probe/1 (a "b")\r\nReferer: https://shop.example/\r\nConnection: close';
  for (const request of ["GET /ok?page=2", "GET /orders/8812", "POST /broken"]) {
    await send(port, `${request} HTTP/1.1\r\n${headers}\r\nContent-Length: 0\r\n\r\n`);
  }
  await send(port, "\x16\x03\x01\r\n\r\n");
}

function visits(failure: number): Expectation[] {
  return [
    ["/ok?page=2", { severity: "INFO", method: "GET", path: "/ok", status: 200 }],
    ["/orders/8812", { severity: "WARN", route: "/orders/:id", status: 404 }],
    ["/broken", { severity: "ERROR", method: "POST", status: failure }],
  ];
}

async function webServers(): Promise<void> {
  const [port, closed] = [await freePort(), await freePort()];
  write("ok", "ok\n");
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (use) => `${use}_temp_path ${dir}/${use};`,
  );
  const nginx = `daemon off; pid ${dir}/nginx.pid; error_log stderr notice; events {}
    http { access_log ${dir}/nginx-access; ${temporary.join(" ")}
      server { listen 127.0.0.1:${port}; root ${dir}; location /broken { proxy_pass http://127.0.0.1:${closed}; } } }`;
  await serve("nginx-error", ["nginx", "-e", "stderr", "-c", write("nginx.conf", nginx)], port, () => browse(port));
  keep("nginx-access", visits(502));
  keep("nginx-error", [["Connection refused", { severity: "ERROR" }]]);

  const modules = ["mpm_event", "authz_core", "proxy", "proxy_http"];
  const apache = `${modules.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join("\n")}
    ServerName shop.example\nListen 127.0.0.1:${port}\nPidFile ${dir}/apache.pid\nDocumentRoot ${dir}\nUser nobody\nGroup nogroup
    ErrorLog ${dir}/apache-error\nLogLevel info\nProxyPass /broken http://127.0.0.1:${closed}/
    CustomLog ${dir}/apache-common "%h %l %u %t \\"%r\\" %>s %b"
    CustomLog ${dir}/apache-vhost "%v:%p %h %l %u %t \\"%r\\" %>s %O \\"%{Referer}i\\" \\"%{User-Agent}i\\""`;
  const apacheCommand = ["apache2", "-d", dir, "-f", write("apache.conf", apache), "-DFOREGROUND"];
  await serve("apache-output", apacheCommand, port, () => browse(port));
  keep("apache-common", visits(503));
  keep("apache-vhost", visits(503));
  keep("apache-error", [["AH01114", { severity: "ERROR", module: "proxy_http", client: "127.0.0.1" }]]);

  const haproxy = `global\n log stdout format raw local0\ndefaults\n log global\n mode http\n option httplog\n retries 0
 timeout connect 1s\n timeout client 1s\n timeout server 1s\nfrontend web\n bind 127.0.0.1:${port}
 http-request return status 200 if { path /ok }\n http-request return status 404 if { path_beg /orders }
 default_backend shop\nbackend shop\n server a 127.0.0.1:${closed}\n`;
  await serve("haproxy", ["haproxy", "-db", "-f", write("haproxy.cfg", haproxy)], port, () => browse(port));
  keep("haproxy", visits(503));

  write(
    "shop.py",
    `def app(request, respond):
    respond({"/ok": "200 OK", "/orders/8812": "404 Not Found"}[request["PATH_INFO"]], [])
    return []`,
  );
  const gunicorn = ["gunicorn", "-b", `127.0.0.1:${port}`, "--access-logfile", "gunicorn-access", "shop:app"];
  await serve("gunicorn-error", gunicorn, port, () => browse(port));
  keep("gunicorn-access", visits(500));
  keep("gunicorn-error", [["KeyError", { severity: "ERROR" }]]);

  const express = `require("express")().use(require("morgan")("tiny")).get("/ok", (_, reply) => reply.send("ok"))
    .post("/broken", (_, reply) => reply.sendStatus(500)).listen(${port}, "127.0.0.1")`;
  await serve("morgan", [process.execPath, write("express.cjs", express)], port, () => browse(port));
  keep("morgan", visits(500));
}

async function otherServers(): Promise<void> {
  const port = await freePort();
  const bin = `/usr/lib/postgresql/${readdirSync("/usr/lib/postgresql")[0]}/bin`;
  execFileSync(`${bin}/initdb`, ["-U", "app", "-A", "trust", "data"], { cwd: dir, env, uid: NOBODY });
  const settings = ["log_line_prefix=%m [%p] %q%u@%d ", "log_min_duration_statement=100", "listen_addresses=127.0.0.1"];
  const postgres = [
    `${bin}/postgres`,
    "-D",
    "data",
    "-k",
    dir,
    "-p",
    `${port}`,
    ...settings.flatMap((one) => ["-c", one]),
  ];
  const psql = (database: string, sql: string): void =>
    run("psql", [`${bin}/psql`, "-h", dir, "-p", `${port}`, "-U", "app", database, "-c", sql]);
  const query = async (): Promise<void> => {
    await sleep(2000);
    psql("postgres", "CREATE TABLE t (id int PRIMARY KEY);\nINSERT INTO t VALUES (1), (1)");
    psql("postgres", "SELECT pg_sleep(0.2)");
    psql("nowhere", "SELECT 1");
  };
  await serve("postgresql", postgres, port, query, NOBODY);
  keep("postgresql", [
    ["VALUES (1), (1)", { severity: "ERROR", user: "app", database: "postgres" }],
    ["pg_sleep", { severity: "INFO" }],
    ['"nowhere" does not exist', { severity: "FATAL", database: "nowhere" }],
  ]);

  await serve("redis", ["redis-server", "--port", `${port}`, "--bind", "127.0.0.1"], port, () =>
    send(port, "BGSAVE\r\nPOST / HTTP/1.1\r\n"),
  );
  keep("redis", [
    ["Background saving started", { severity: "INFO", role: "M" }],
    ["SECURITY ATTACK", { severity: "WARN" }],
  ]);

  // sshd writes no header of its own, so its output goes through `logger`, as it would through syslog.
  mkdirSync("/run/sshd", { recursive: true });
  run("keygen", ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "host-key"]);
  const sshd = [
    "/usr/sbin/sshd",
    "-D",
    "-e",
    "-f",
    write("sshd.conf", `ListenAddress 127.0.0.1:${port}\nPidFile none`),
    "-h",
    join(dir, "host-key"),
  ];
  await serve("sshd-output", sshd, port, async () => {
    await send(port, "GET / HTTP/1.1\r\n\r\n");
    const options = [
      "BatchMode=yes",
      "StrictHostKeyChecking=no",
      "UserKnownHostsFile=/dev/null",
      "PubkeyAuthentication=no",
    ];
    run("ssh", ["ssh", "-F", "none", "-p", `${port}`, ...options.flatMap((one) => ["-o", one]), "ann@127.0.0.1"]);
  });
  write("sshd-output", readFileSync(join(dir, "sshd-output"), "utf8").replaceAll("\r", ""));
  for (const format of ["rfc3164", "rfc5424"]) {
    run(`sshd-${format}`, [
      "logger",
      "--no-act",
      "--stderr",
      "--udp",
      "-n",
      "127.0.0.1",
      "-P",
      `${port}`,
      `--${format}`,
      "--id=812",
      "-t",
      "sshd",
      "-p",
      "auth.info",
      "-f",
      "sshd-output",
    ]);
    keep(`sshd-${format}`, [["Invalid user ann", { severity: "INFO", service: "sshd", pid: 812 }]]);
  }
}

const EVENTS = [
  ["info", "INFO", "no error in order 17"],
  ["warn", "WARN", "cart 7 is stale - twice"],
  ["error", "ERROR", "payment failed: card declined"],
] as const;

const NODE_LOGGERS = {
  pino: 'require("pino")()',
  "pino-pretty": 'require("pino")(require("pino-pretty")({ colorize: false, sync: true }))',
  bunyan: 'require("bunyan").createLogger({ name: "shop" })',
  winston:
    "w.createLogger({ format: w.format.combine(w.format.timestamp(), w.format.json()), transports: [new w.transports.Console()] })",
  log4js: 'Object.assign(require("log4js").getLogger("shop"), { level: "info" })',
  nestjs: '((nest) => Object.assign(nest, { info: nest.log }))(new (require("@nestjs/common").Logger)("Shop"))',
};
const PYTHON_LOGGERS = {
  "python-default": 'logging.basicConfig(level="INFO"); log = logging.getLogger("shop.cart")',
  "python-dashes":
    'logging.basicConfig(level="INFO", format="%(asctime)s - %(name)s - %(levelname)s - %(message)s"); log = logging.getLogger("shop")',
  loguru: "from loguru import logger as log",
  structlog: "import structlog; log = structlog.get_logger()",
};

function loggers(): void {
  const expected = EVENTS.map(([, severity, msg]): Expectation => [msg, { severity, msg }]);
  const calls = EVENTS.map(([method, , message]) => `log.${method}("${message}")`).join("\n");
  for (const [name, logger] of Object.entries(NODE_LOGGERS)) {
    run(name, [process.execPath, write("log.cjs", `const w = require("winston"), log = ${logger};\n${calls}`)]);
    keep(name, expected);
  }
  for (const [name, setUp] of Object.entries(PYTHON_LOGGERS)) {
    run(name, [
      "/usr/bin/python3",
      write("log.py", `import logging\n${setUp}\n${calls.replace(".warn(", ".warning(")}`),
    ]);
    keep(name, expected);
  }
}

chmodSync(dir, 0o777);
try {
  write("package.json", "{}");
  const packages = "pino pino-pretty bunyan winston log4js express morgan @nestjs/common@10 reflect-metadata rxjs";
  execFileSync("npm", ["install", "--ignore-scripts", "--no-audit", ...packages.split(" ")], { cwd: dir });
  await webServers();
  await otherServers();
  loggers();
  const record = { startedAt, endedAt: new Date().toISOString(), samples };
  writeFileSync(join(FIXTURES, "expected.json"), `${JSON.stringify(record).replaceAll("]],", "]],\n")}\n`);
} finally {
  rmSync(dir, { recursive: true });
}
