import { test as base } from "@playwright/test";
import { type GatewayOptions, type GatewayProcess, startGateway } from "./gateway-process.ts";

export { expect } from "@playwright/test";
export { type GatewayProcess, startGateway };

interface Fixtures {
  /** Set it with `test.use({ gatewayOptions })`. */
  gatewayOptions: GatewayOptions;
  /** A gateway of the test's own, with an empty catalog. */
  gateway: GatewayProcess;
  /** Starts a gateway with options that the test works out. It is stopped when the test ends. */
  serve(options?: GatewayOptions): Promise<GatewayProcess>;
}

export const test = base.extend<Fixtures>({
  gatewayOptions: [{}, { option: true }],
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  serve: async ({}, use) => {
    const started: GatewayProcess[] = [];
    await use(async (options) => {
      const gateway = await startGateway(options);
      started.push(gateway);
      return gateway;
    });
    await Promise.all(started.map((gateway) => gateway.stop()));
  },
  gateway: async ({ serve, gatewayOptions }, use) => use(await serve(gatewayOptions)),
});
