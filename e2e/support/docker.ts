import { type ChildProcess, execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { closeSync, copyFileSync, existsSync, openSync, readFileSync } from "node:fs";
import { mkdir, mkdtemp, rm, symlink, writeFile } from "node:fs/promises";
import type { NetConnectOpts } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { canRunEngine, enginePath } from "./docker-programs.ts";
import { findProgram, mustSkip } from "./programs.ts";

/** Another engine to test against. DOCKER_HOST and the default socket are never used, so no one's own is touched. */
const GIVEN_ADDRESS = process.env.LOGLOUPE_TEST_DOCKER;
const APPLETS = ["sh", "awk", "cat", "date", "echo", "head", "printf", "seq", "sleep", "touch", "tr", "yes"];

interface RunOptions {
  labels?: Record<string, string>;
  tty?: boolean;
  /** Return once the container has started, rather than once it has exited. */
  detach?: boolean;
  /** More arguments for `docker run`. */
  args?: string[];
}

export interface DockerEngine {
  /** For a source's `connection.address`. */
  address: string;
  /** The same for `net.connect`, to put a proxy in front of it. */
  socket: NetConnectOpts;
  /** The label (`key=value`) of every container that `run` made. Scope a source to it, to see no others. */
  label: string;
  /** The environment in which the `docker` command reaches this engine. */
  env: NodeJS.ProcessEnv;
  /** Runs the `docker` command, and returns what it printed. */
  docker(...args: string[]): Promise<string>;
  /** Runs a busybox shell script in a new container, and returns the container's id. */
  run(name: string, script: string, options?: RunOptions): Promise<string>;
  /** Makes a file in a container, which a script can wait for. */
  touch(name: string, path: string): Promise<unknown>;
  /** Stops the engine with its containers and starts it again. Absent for an engine that was given. */
  restart?(whileDown?: () => Promise<unknown>): Promise<void>;
  stop(): Promise<void>;
}

/** For `describe.skipIf` and `test.skip`. */
export function mustSkipDocker(): boolean {
  return mustSkip("a Docker engine", GIVEN_ADDRESS !== undefined || canRunEngine());
}

export function mustSkipPodman(): boolean {
  return mustSkip("Podman", findProgram("podman") !== undefined && canRunEngine());
}

/** Each writes its engine's settings into `folder`, where all its state goes too, and gives the command that serves. */
const DAEMONS = {
  async docker(folder: string, address: string): Promise<string[]> {
    const config = {
      hosts: [address],
      pidfile: join(folder, "pid"),
      "data-root": join(folder, "data"),
      "exec-root": join(folder, "exec"),
      "storage-driver": "vfs",
      bridge: "none",
      iptables: false,
      "ip-forward": false,
      "ip-masq": false,
    };
    await writeFile(join(folder, "daemon.json"), JSON.stringify(config));
    return ["dockerd", "--config-file", join(folder, "daemon.json")];
  },

  async podman(folder: string, address: string): Promise<string[]> {
    const settings = `
      [containers]
      default_ulimits = []
      log_driver = "k8s-file"
      [engine]
      runtime = "runc"
      cgroup_manager = "cgroupfs"
      events_logger = "file"
      lock_type = "file"
      tmp_dir = "${folder}/tmp"
      image_copy_tmp_dir = "${folder}"
      [network]
      network_config_dir = "${folder}/networks"`;
    await writeFile(join(folder, "containers.conf"), settings);
    const storage = [`--root=${folder}/data`, `--runroot=${folder}/run`, "--storage-driver=vfs"];
    const serve = ["env", `CONTAINERS_CONF=${folder}/containers.conf`, "podman", ...storage, "system", "service"];
    // No setting moves its cache of image layers out of this folder, so its mount namespace gets an empty one.
    const hideCache = "mkdir -p /var/lib/containers && mount -t tmpfs none /var/lib/containers";
    return ["sh", "-c", `${hideCache} && exec "$@"`, "sh", ...serve, "--time=0", address];
  },
};

async function stopDaemon(daemon: ChildProcess): Promise<void> {
  if (daemon.exitCode !== null || daemon.signalCode !== null) return;
  daemon.kill();
  await once(daemon, "exit");
}

/** In namespaces of its own, so that it neither sees the network nor leaves mounts behind. */
async function startDaemon(
  command: string[],
  folder: string,
  env: NodeJS.ProcessEnv,
  ping: () => Promise<unknown>,
): Promise<ChildProcess> {
  const logFile = join(folder, "daemon.log");
  const log = openSync(logFile, "a");
  const daemon = spawn("unshare", ["--net", "--mount", ...command], {
    env,
    stdio: ["ignore", log, log],
  });
  closeSync(log);
  const kill = (): boolean => daemon.kill();
  process.once("exit", kill);
  daemon.once("exit", () => process.off("exit", kill));
  for (const deadline = Date.now() + 120_000; daemon.exitCode === null && Date.now() < deadline; await sleep(100)) {
    if (await ping().catch(() => false)) return daemon;
  }
  await stopDaemon(daemon);
  throw new Error(`The container engine did not start:\n${readFileSync(logFile, "utf8").slice(-2000)}`);
}

/** An archive of busybox alone, so that no registry is needed. */
async function packImage(folder: string, path: string): Promise<string> {
  const busybox = path
    .split(delimiter)
    .map((bin) => join(bin, "busybox"))
    .find(existsSync);
  if (!busybox) throw new Error("The test image needs a statically linked busybox on PATH");
  const bin = join(folder, "image", "bin");
  await mkdir(bin, { recursive: true });
  copyFileSync(busybox, join(bin, "busybox"));
  for (const applet of APPLETS) await symlink("busybox", join(bin, applet));
  await promisify(execFile)("tar", ["-cf", "image.tar", "-C", "image", "."], { cwd: folder });
  return join(folder, "image.tar");
}

/** Starts a real engine on a private socket, with no containers. Podman too is driven by the `docker` command. */
export async function startDocker(product: keyof typeof DAEMONS = "docker"): Promise<DockerEngine> {
  const folder = await mkdtemp(join(tmpdir(), "logloupe-docker-"));
  const given = product === "docker" ? GIVEN_ADDRESS : undefined;
  const address = given ?? `unix://${folder}/docker.sock`;
  const PATH = given ? (process.env.PATH ?? "") : enginePath();
  const env = { PATH, DOCKER_HOST: address, DOCKER_CONFIG: folder };
  const docker = async (...args: string[]): Promise<string> =>
    (await promisify(execFile)("docker", args, { env, maxBuffer: 2 ** 30 })).stdout;
  const launch = async (): Promise<ChildProcess> =>
    startDaemon(await DAEMONS[product](folder, address), folder, env, () => docker("version"));
  let daemon = given ? undefined : await launch();

  const id = randomBytes(6).toString("hex");
  const [image, label] = [`logloupe-test:${id}`, `logloupe.test=${id}`];
  await docker("import", await packImage(folder, PATH), image);

  async function restart(whileDown?: () => Promise<unknown>): Promise<void> {
    await stopDaemon(daemon!);
    await whileDown?.();
    daemon = await launch();
  }

  const { protocol, pathname, hostname, port } = new URL(address);
  return {
    address,
    socket: protocol === "unix:" ? { path: pathname } : { host: hostname, port: Number(port) },
    label,
    env,
    touch: (name, path) => docker("exec", name, "touch", path),
    docker,
    restart: daemon && restart,
    async run(name, script, { labels = {}, tty, detach, args = [] } = {}) {
      const allLabels = [label, ...Object.entries(labels).map(([key, value]) => `${key}=${value}`)];
      // A shell that is process 1 ignores SIGTERM, and would hold up every stop for ten seconds.
      const fixed = ["--detach", "--network=none", "--stop-signal=KILL", `--name=${name}`, `--tty=${Boolean(tty)}`];
      const flags = [...fixed, ...allLabels.map((text) => `--label=${text}`), ...args];
      const container = (await docker("run", ...flags, image, "sh", "-c", script)).trim();
      if (!detach) await docker("wait", container);
      return container;
    },
    async stop() {
      // Podman's containers outlive its service.
      if (given || product === "podman") {
        const containers = (await docker("ps", "--all", "--quiet", `--filter=label=${label}`)).match(/\S+/g) ?? [];
        if (containers.length > 0) await docker("rm", "--force", ...containers);
        await docker("rmi", image);
      }
      if (daemon) await stopDaemon(daemon);
      await rm(folder, { recursive: true, force: true });
    },
  };
}
