import * as z from "zod";
import { connectionSettingsSchema } from "../../src-worker/model/source/connection.ts";
import { sourceSchema } from "../../src-worker/model/source/source.ts";
import { ruleNamed } from "../access/rules.ts";
import { grantSchema, groupSchema, tokenSchema, userSchema } from "../contract/roles.ts";
import { fullPath, type Route } from "./route.ts";
import { ROUTE_GROUPS } from "./routes.ts";
import * as catalog from "./schemas.ts";

type JsonSchema = z.core.JSONSchema.JSONSchema;

const NAMED = {
  Source: sourceSchema,
  ConnectionSettings: connectionSettingsSchema,
  SourceRecord: catalog.sourceRecordSchema,
  ConnectionRecord: catalog.connectionRecordSchema,
  SavedView: catalog.savedViewSchema,
  Snapshot: catalog.snapshotRecordSchema,
  BrowseResult: catalog.browseResultSchema,
  User: userSchema,
  Group: groupSchema,
  Grant: grantSchema,
  Token: tokenSchema,
};

/** Converts schemas, and gathers those that have a name, or contain themselves, as components. */
class Components {
  readonly schemas: Record<string, unknown> = {};
  readonly #names = z.registry<{ id: string }>();

  constructor() {
    for (const [id, schema] of Object.entries(NAMED)) this.#names.add(schema, { id });
  }

  convert(schema: z.ZodType): JsonSchema {
    // Wrapped, since a schema at the root is written out even if it has a name.
    const converted = z.toJSONSchema(z.array(schema), { io: "input", metadata: this.#names, unrepresentable: "any" });
    const { items, $defs } = JSON.parse(JSON.stringify(converted).replaceAll("#/$defs/", "#/components/schemas/"));
    Object.assign(this.schemas, $defs);
    return items as JsonSchema;
  }

  json(schema: z.ZodType): object {
    return { "application/json": { schema: this.convert(schema) } };
  }
}

function operationOf(route: Route, tag: string, components: Components): object {
  const { reply, body, query, upload } = route;
  const rule = ruleNamed(route.access);
  const { properties = {}, required = [] } = query ? components.convert(query) : {};
  const content = body ? components.json(body) : upload && { "application/octet-stream": {} };
  return {
    tags: [tag],
    operationId: [route.method.toLowerCase(), ...(route.path.match(/\w+/g) ?? [])].join("-"),
    summary: route.summary,
    description: `For ${rule.who}.${rule.needsAccounts ? " Only on a gateway with accounts." : ""}${route.onlyReads ? " A read-only token may call it." : ""}`,
    security: rule.admit ? undefined : [],
    parameters: [
      ...(route.path.match(/(?<=:)\w+/g) ?? []).map((name) => ({
        name,
        in: "path",
        required: true,
        schema: { type: "string" },
      })),
      ...Object.entries(properties).map(([name, schema]) => ({
        name,
        in: "query",
        required: required.includes(name),
        schema,
      })),
    ],
    requestBody: content && { required: true, content },
    responses: {
      [route.status ?? (reply ? 200 : 204)]: {
        description: "Success",
        content: typeof reply === "string" ? { [reply]: {} } : reply && components.json(reply),
      },
      default: { $ref: "#/components/responses/Failure" },
    },
  };
}

/** The text of docs/openapi.json. */
export function openApiDocument(): string {
  const components = new Components();
  const paths: Record<string, Record<string, object>> = {};
  for (const [tag, routes] of Object.entries(ROUTE_GROUPS)) {
    for (const route of routes) {
      const path = fullPath(route).replace(/:(\w+)/g, "{$1}");
      paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route, tag, components) };
    }
  }
  const document = {
    openapi: "3.1.0",
    info: { title: "Logloupe", version: "1" },
    security: [{ token: [] }, { session: [] }],
    paths,
    components: {
      schemas: components.schemas,
      responses: {
        Failure: { description: "What went wrong", content: components.json(z.object({ error: z.string() })) },
      },
      securitySchemes: {
        token: { type: "http", scheme: "bearer" },
        session: { type: "apiKey", in: "cookie", name: "logloupe.session_token" },
      },
    },
  };
  return `${JSON.stringify(document, null, 2)}\n`;
}
