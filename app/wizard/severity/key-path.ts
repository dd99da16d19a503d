/** A JSON rule's keys as one line of text: `log, level`, or a JSON array where a key would not survive that. */

export function parseKeyPath(text: string): string[] {
  try {
    const keys: unknown = text.trimStart().startsWith("[") && JSON.parse(text);
    if (Array.isArray(keys)) return keys.map(String);
  } catch {
    // A key may itself start with a bracket.
  }
  return text
    .split(",")
    .map((key) => key.trim())
    .filter(Boolean);
}

export function printKeyPath(path: readonly string[]): string {
  const plain = path.join(", ");
  return JSON.stringify(parseKeyPath(plain)) === JSON.stringify(path) ? plain : JSON.stringify(path);
}
