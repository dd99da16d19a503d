import type { FieldRef, ModifierCall } from "../../model/syntax.ts";
import { fail, failUnknown, remove, replaceWith } from "../faults.ts";
import { childNamed, type Syntax, spanOf } from "../grammar/tree.ts";
import { MODIFIER_NAMES, MODIFIERS, type Parameter, signatureOf } from "../modifiers/table.ts";
import { splitPath } from "../paths.ts";
import { type Argument, argumentsOf } from "./pieces.ts";

function argumentValue({ node, text }: Argument, { type }: Parameter, modifier: string): string | number {
  if (type === "text") return text;
  if (type !== "integer") {
    return type.includes(text.toLowerCase()) ? text.toLowerCase() : failUnknown(node, "language", text, type);
  }
  if (!/^-?\d{1,15}$/.test(text)) fail(node, `${signatureOf(modifier)} takes whole numbers, and "${text}" is not one`);
  return Number(text) || 0;
}

export function buildModifier(node: Syntax): ModifierCall {
  const written = childNamed(node, "ModifierName") ?? fail(node, 'A modifier is missing after "|"', remove(node));
  const name =
    MODIFIER_NAMES.get(written.text.toLowerCase()) ??
    failUnknown(written, "modifier", written.text, [...MODIFIER_NAMES.keys()]);
  const { parameters } = MODIFIERS[name]!;
  const given = argumentsOf(childNamed(node, "Arguments"));

  const extra = given[parameters.length];
  if (extra) {
    const kept = given.slice(0, parameters.length).map((argument) => argument.node.text);
    const mended = `|${written.text}${kept.length > 0 ? `(${kept.join(", ")})` : ""}`;
    fail(extra.node, `Too many arguments for ${signatureOf(name)}`, replaceWith(node, mended));
  }
  const lacking = parameters[given.length];
  if (lacking && !lacking.optional) fail(node, `An argument is missing: write ${signatureOf(name)}`);
  return {
    name,
    args: given.map((argument, at) => argumentValue(argument, parameters[at]!, name)),
    span: spanOf(node),
  };
}

export function buildField(node: Syntax): FieldRef {
  const [path, ...modifiers] = node.children;
  return { path: splitPath(path!.text), modifiers: modifiers.map(buildModifier), span: spanOf(node) };
}
