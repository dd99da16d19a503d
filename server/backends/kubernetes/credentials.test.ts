import { expect, test } from "vitest";
import { Credentials } from "./credentials.ts";

const ENDLESS = "/dev/zero";

test.each([
  [{ caFile: ENDLESS }, {}],
  [{}, { certFile: ENDLESS }],
  [{}, { keyFile: ENDLESS }],
  [{}, { authProvider: { name: "tokenFile", config: { tokenFile: ENDLESS } } }],
])("a file that is no credential is refused with the limit: %j %j", async (cluster, user) => {
  const credentials = Credentials.of({
    name: "test",
    cluster: { name: "test", server: "https://127.0.0.1:1", skipTLSVerify: false, ...cluster },
    user: { name: "test", ...user },
    impersonation: {},
  });
  await expect(credentials.options()).rejects.toThrow(`${ENDLESS}: it is larger than the limit of 4 MB`);
});
