import { expect, test } from "vitest";
import { openApiDocument } from "./openapi.ts";

test("docs/openapi.json is current (renew it with: npx vitest run server/api/openapi --update)", async () => {
  await expect(openApiDocument()).toMatchFileSnapshot("../../docs/openapi.json");
});

test("every reference leads somewhere", () => {
  const text = openApiDocument();
  const document = JSON.parse(text);
  const references = [...text.matchAll(/"\$ref": "#\/([^"]+)"/g)].map((match) => match[1]!);
  expect(references).toContain("components/schemas/Source");
  for (const reference of references) expect(document).toHaveProperty(reference.split("/"));
});
