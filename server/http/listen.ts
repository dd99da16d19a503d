import { once } from "node:events";
import type { Server } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { messageOf, UserError } from "../../src-worker/model/errors.ts";
import { DEFAULT_PORT } from "../settings/table.ts";

const PORTS_TO_TRY = 50;

/** Gives the origin. Without a chosen port, a busy default gives way to the next. */
export async function listen(
  server: Server,
  { host, port }: { host: string; port?: number },
  firstPort = DEFAULT_PORT,
): Promise<string> {
  for (let next = port ?? firstPort; ; next++) {
    try {
      await once(server.listen(next, host), "listening");
      const shown = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : isIPv6(host) ? `[${host}]` : host;
      return `http://${shown}:${(server.address() as AddressInfo).port}`;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") {
        throw new UserError(`Cannot listen on ${host}, port ${next}: ${messageOf(error)}`);
      }
      if (port !== undefined || next >= firstPort + PORTS_TO_TRY) {
        throw new UserError(
          `Port ${next} is already in use on ${host}. Choose another with --port, or --port 0 for any.`,
        );
      }
    }
  }
}
