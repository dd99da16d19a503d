import { expect, test } from "vitest";
import { groupsIn } from "./oidc.ts";

test.each([
  [{ groups: ["a", "b", 3, ""] }, "groups", ["a", "b"]],
  [{ groups: "only" }, "groups", ["only"]],
  [{}, "groups", []],
  [{ realm_access: { roles: ["a"] } }, "realm_access.roles", ["a"]],
  [{ "https://logs.test/groups": ["a"] }, "https://logs.test/groups", ["a"]],
])("the groups in %j under %s", (claims, name, expected) => {
  expect(groupsIn(claims, name)).toEqual(expected);
});
