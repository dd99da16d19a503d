import { spawn } from "node:child_process";
import { build, createServer, type Rolldown } from "vite";
import { freePort } from "../server/testing/ports.ts";

/** Serves the page with hot reloading, in front of a gateway that restarts when its code changes. */

const port = await freePort();
const gatewayArguments = ["dist/server/logloupe.js", "serve", "--port", String(port), ...process.argv.slice(2)];

let announce = (): void => {};
const gatewayIsUp = new Promise<void>((resolve) => {
  announce = resolve;
});

function startGateway(): () => Promise<void> {
  // Its own URL would lead to the built page, so only its errors are shown.
  const gateway = spawn(process.execPath, gatewayArguments, { stdio: ["ignore", "pipe", "inherit"] });
  gateway.stdout.on("data", announce);
  const exited = new Promise<void>((resolve) => gateway.once("exit", () => resolve()));
  return () => {
    gateway.kill();
    return exited;
  };
}

let stopGateway = async (): Promise<void> => {};
const watcher = (await build({ logLevel: "warn", build: { ssr: true, watch: {} } })) as Rolldown.RolldownWatcher;
watcher.on("event", async ({ code }) => {
  if (code !== "BUNDLE_END") return;
  await stopGateway();
  stopGateway = startGateway();
});
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stopGateway().then(() => process.exit()));

const page = await createServer({
  base: "/",
  // The gateway does the same when it serves the page, which is how the page knows that it has one.
  plugins: [{ name: "base", transformIndexHtml: (html) => html.replace(/<base href="\.\/"/, '<base href="/"') }],
  // The scan does not enter workers, and each package that is found later reloads the page.
  optimizeDeps: { entries: ["index.html", "src-worker/**/*.ts", "!**/*.test.ts", "!**/testing/**"] },
  server: { host: "127.0.0.1", proxy: { "/api/": { target: `http://127.0.0.1:${port}`, ws: true } } },
});
await page.listen();
await gatewayIsUp;
page.printUrls();
