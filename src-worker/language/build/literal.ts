import type { Literal, Scalar, TimeCall } from "../../model/syntax.ts";
import { isTimeZone, parseDurationMs } from "../../model/time.ts";
import { numberFromText } from "../../model/value.ts";
import { fail, failUnknown, remove } from "../faults.ts";
import type { Syntax } from "../grammar/tree.ts";
import { toQuantity } from "../quantity.ts";
import { CALENDAR_UNITS, TIME_CALLS } from "../time-literal.ts";
import { type Argument, argumentsOf, textOf } from "./pieces.ts";

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const CONSTANTS = new Map<string, Scalar>([
  ["true", true],
  ["false", false],
  ["null", null],
]);

function callArgument(parameter: string, { node, text }: Argument): string {
  if (parameter === "unit") {
    return (
      CALENDAR_UNITS.find((unit) => unit === text.toLowerCase()) ?? failUnknown(node, "unit", text, CALENDAR_UNITS)
    );
  }
  if (parameter === "zone" && !isTimeZone(text)) fail(node, `"${text}" is not a time zone, such as Europe/Berlin`);
  if (parameter === "duration" && parseDurationMs(text) === undefined) {
    fail(node, `"${text}" is not a duration, such as 90s, 1h30m or 7d`);
  }
  return text;
}

function buildCall(node: Syntax): TimeCall {
  const [written, list] = node.children;
  const { call, parameters, example } = TIME_CALLS.find(
    (known) => known.call.toLowerCase() === written!.text.toLowerCase(),
  )!;
  const given = argumentsOf(list);
  const extra = given[parameters.length];
  if (extra) fail(extra.node, `Too many arguments: write ${example}`, remove(extra.node));
  const lacking = parameters[given.length];
  if (lacking && lacking !== "zone") fail(node, `The ${lacking} is missing: write ${example}`);
  return { call, args: given.map((argument, at) => callArgument(parameters[at]!, argument)) };
}

/** Only the lower-case spellings of `true`, `false` and `null` are constants here. */
export function buildScalar(node: Syntax): Scalar {
  if (CONSTANTS.has(node.text)) return CONSTANTS.get(node.text) as Scalar;
  return JSON_NUMBER.test(node.text) ? numberFromText(node.text) : textOf(node);
}

/** The values that a token may mean. `True` is the boolean, and also the text that a Python program logs. */
export function buildLiterals(node: Syntax): [Literal, ...Literal[]] {
  if (node.name === "Call") return [buildCall(node)];
  if (toQuantity(node.text)) return [{ quantity: node.text }];
  const scalar = buildScalar(node);
  const constant = CONSTANTS.get(node.text.toLowerCase());
  if (constant === undefined || constant === scalar) return [scalar];
  return constant === null ? [null] : [constant, scalar];
}
