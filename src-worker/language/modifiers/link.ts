import { valueToText } from "../../model/json.ts";
import type { ModifierCall } from "../../model/syntax.ts";
import { isMap, type Value } from "../../model/value.ts";

// biome-ignore lint/suspicious/noTemplateCurlyInString: the placeholder that users write
const PLACEHOLDER = "${value}";

/** The link that `href` makes of a value, if it makes one. A template of the placeholder alone takes a whole URL. */
export function linkOf(
  value: Value | undefined,
  args: ModifierCall["args"],
): { href: string; label: string } | undefined {
  if (value === null || Array.isArray(value) || isMap(value)) return undefined;
  const text = valueToText(value);
  const [template = "", label] = args.map(String);
  const href =
    template === PLACEHOLDER ? text : template.split(PLACEHOLDER).join(encodeURIComponent(text.toWellFormed()));
  if (text === "" || !/^https?:\/\//i.test(href) || !URL.canParse(href)) return undefined;
  return { href, label: label ? label.split(PLACEHOLDER).join(text) : text };
}
