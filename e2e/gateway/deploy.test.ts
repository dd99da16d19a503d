import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { SETTING_NAMES, variableOf } from "../../server/settings/table.ts";
import { scratchFolder } from "../../server/testing/scratch-folder.ts";
import { testGateway } from "../../server/testing/test-gateway.ts";

const read = (name: string) => readFileSync(new URL(`../../deploy/${name}`, import.meta.url), "utf8");
const imageEnv = Object.fromEntries(
  [...read("Dockerfile").matchAll(/^ENV (\w+)=(.*)$/gm)].map(([, name, value]) => [name, value]),
);
const manifests = Object.fromEntries(
  parseAllDocuments(read("kubernetes.yaml")).map((document) => [document.get("kind"), document.toJS()]),
);

/** With the image's environment, but on loopback. The declared sources are listed, never opened. */
async function startLikeImage(env: Record<string, string>) {
  const gateway = await testGateway({ host: "127.0.0.1" }, [], { ...imageEnv, ...env });
  expect([gateway.setupToken, gateway.warnings]).toEqual([expect.any(String), []]);
  return gateway.addUser("admin", ["gateway", "", "admin"]);
}

test("every variable in the examples is a setting", () => {
  const used = ["Dockerfile", "compose.yaml", "kubernetes.yaml"].flatMap((name) => read(name).match(/LOGLOUPE_\w+/g)!);
  expect([...SETTING_NAMES.map(variableOf), "LOGLOUPE_CONFIG"]).toEqual(expect.arrayContaining(used));
});

test("a gateway starts with the Compose example's source", async () => {
  const { environment, volumes } = parse(read("compose.yaml")).services.logloupe;
  expect(volumes).toContain(`./docker-source.yaml:${environment.LOGLOUPE_SOURCE}:ro`);
  const admin = await startLikeImage({
    LOGLOUPE_SOURCE: join(scratchFolder({ "s.yaml": read("docker-source.yaml") }), "s.yaml"),
  });
  expect(await admin.ok("GET", "sources/docker")).toMatchObject({ declared: true });
});

test("a gateway starts with the manifests' settings and answers their probes", async () => {
  const [container] = manifests.Deployment.spec.template.spec.containers;
  const admin = await startLikeImage({
    LOGLOUPE_CONFIG: join(scratchFolder(manifests.ConfigMap.data), "settings.yaml"),
  });
  expect((await admin.ok("GET", "sources/cluster")).source.scope.namespaces).toEqual([
    manifests.RoleBinding.metadata.namespace,
  ]);
  for (const probe of [container.livenessProbe, container.readinessProbe])
    expect((await admin("GET", probe.httpGet.path)).text).toBe("ok");
  expect(String(container.ports[0].containerPort)).toBe(imageEnv.LOGLOUPE_PORT);
});

test("the role reads pods with their logs and events, and is bound to one namespace", () => {
  const allowed = manifests.ClusterRole.rules.flatMap((rule: Record<string, string[]>) =>
    rule.verbs!.map((verb) => `${verb} ${rule.resources}`),
  );
  expect(allowed).toEqual(["list pods,events", "watch pods,events", "get pods/log"]);
  expect(manifests.ClusterRoleBinding).toBeUndefined();
});
