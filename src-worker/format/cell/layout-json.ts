import { heldJson } from "../../language/resolve.ts";

const INDENT = "    ";
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|\{\s*\}|\[\s*\]|[{}[\],:]|\s+/g;

/** Moves only the white space, so digits, escapes, key order and repeated keys stay as written. */
export function layOutJson(text: string): string {
  if (!heldJson(text)) return text;
  let depth = 0;
  const newLine = (): string => `\n${INDENT.repeat(depth)}`;
  return text.replace(TOKEN, (token) => {
    if (token === ":") return ": ";
    if (token === ",") return token + newLine();
    if (token === "{" || token === "[") {
      depth++;
      return token + newLine();
    }
    if (token === "}" || token === "]") {
      depth--;
      return newLine() + token;
    }
    return token.startsWith('"') ? token : token.replace(/\s+/, "");
  });
}
