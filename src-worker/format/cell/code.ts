import { heldJson } from "../../language/resolve.ts";

const SQL_START =
  /^\s*(?:select\s|insert\s+into\s|update\s+\S+\s+set\s|delete\s+from\s|with\s+\S+\s+as\s|(?:create|alter|drop|truncate)\s+(?:\w+\s+){0,3}(?:table|view|index|database|schema|user|function)\b|(?:explain|grant|revoke|show)\s|set\s+\S+\s*=|(?:begin|commit|rollback|start\s+transaction)\s*(?:;|$))/i;

/** The language that a modifier names, or else the one that the text looks like. */
export function languageOf(text: string, named: string | number | undefined): "json" | "sql" | undefined {
  if (named === "json" || named === "sql") return named;
  if (heldJson(text)) return "json";
  return SQL_START.test(text) ? "sql" : undefined;
}
