/** A ClickHouse type, as far as reading logs depends on it. `LowCardinality` and the like are unwrapped. */
export type ColumnType = { nullable: boolean } & (
  | { kind: "string" | "fixed-string" | "enum" | "boolean" | "integer" | "float" | "decimal" | "date" | "json" }
  /** `precision` is null for `DateTime`, and the number of fraction digits for `DateTime64`. */
  | { kind: "datetime"; precision: number | null }
  | { kind: "array"; item: ColumnType }
  | { kind: "map"; key: ColumnType; value: ColumnType }
  | { kind: "tuple" }
  /** `Dynamic`, `Variant` and the geometric types: anything that is best read through its JSON form. */
  | { kind: "dynamic" }
  /** `UUID`, `IPv4` and whatever else reads as its text. */
  | { kind: "other" }
  /** The state of an aggregate function, which has no readable form. */
  | { kind: "opaque" }
);

const PLAIN_KINDS = [
  [/^String$/, "string"],
  [/^FixedString$/, "fixed-string"],
  [/^Enum(8|16)?$/, "enum"],
  [/^Bool$/, "boolean"],
  [/^U?Int\d+$/, "integer"],
  [/^B?Float\d+$/, "float"],
  [/^Decimal\d*$/, "decimal"],
  [/^Date(32)?$/, "date"],
  [/^(JSON|Object)$/, "json"],
  [/^Tuple$/, "tuple"],
  [/^(Dynamic|Variant|Nested|Point|Ring|(Multi)?(LineString|Polygon))$/, "dynamic"],
  [/^AggregateFunction$/, "opaque"],
] as const;

/** Splits at the commas that are outside brackets and quotes. */
function splitArguments(text: string): string[] {
  const parts = [""];
  let depth = 0;
  for (const [token] of text.matchAll(/'(?:[^'\\]|\\.)*'|`(?:[^`\\]|\\.)*`|./gs)) {
    if (token === "(") depth++;
    if (token === ")") depth--;
    if (token === "," && depth === 0) parts.push("");
    else parts[parts.length - 1] += token;
  }
  return parts.map((part) => part.trim());
}

export function parseColumnType(text: string): ColumnType {
  const [, name = "", inside = ""] = /^(\w+)(?:\((.*)\))?$/s.exec(text.trim()) ?? [];
  const [first = "", second = ""] = splitArguments(inside);
  const nullable = false;
  switch (name) {
    case "Nullable":
      return { ...parseColumnType(first), nullable: true };
    case "LowCardinality":
      return parseColumnType(first);
    case "SimpleAggregateFunction":
      return parseColumnType(second);
    case "DateTime":
      return { kind: "datetime", precision: null, nullable };
    case "DateTime64":
      return { kind: "datetime", precision: Number(first || 3), nullable };
    case "Array":
      return { kind: "array", item: parseColumnType(first), nullable };
    case "Map":
      return { kind: "map", key: parseColumnType(first), value: parseColumnType(second), nullable };
    default:
      return { kind: PLAIN_KINDS.find(([pattern]) => pattern.test(name))?.[1] ?? "other", nullable };
  }
}
