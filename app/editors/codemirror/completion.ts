import { type Completion, type CompletionContext, type CompletionResult, snippet } from "@codemirror/autocomplete";
import { type PlaceInQuery, placeAt } from "../../../src-worker/language/assist/place.ts";
import { faultOf } from "../../../src-worker/language/faults.ts";
import { MODIFIER_NAMES, MODIFIERS, signatureOf } from "../../../src-worker/language/modifiers/table.ts";
import { OPERATORS } from "../../../src-worker/language/operators.ts";
import { parseQuery } from "../../../src-worker/language/parse-query.ts";
import { isColumnPath, splitPath } from "../../../src-worker/language/paths.ts";
import { parsePlan } from "../../../src-worker/language/stages/parse-plan.ts";
import { splitPlan } from "../../../src-worker/language/stages/split.ts";
import { AGGREGATES, FUNCTIONS, STAGES, type Word } from "../../../src-worker/language/stages/vocabulary.ts";
import { quote } from "../../../src-worker/language/strings.ts";
import { CALENDAR_UNITS, TIME_CALLS } from "../../../src-worker/language/time-literal.ts";
import { type LanguageEditorProps, subjectOf } from "../props.ts";
import { madeByView, suggestNames, suggestValues } from "../suggestions.ts";

type PlaceOf<Kind> = Extract<PlaceInQuery, { kind: Kind }>;
type Offer = Omit<CompletionResult, "from"> & { from?: number };

/** Accepting a completion of this type opens the list of what can follow it. */
export const LEADS_ON = "leads-on";
/** Nearly every row has its own value of these. */
const FREE_TEXT = new Set(["body", "body.message", "pattern"]);
const CURSOR = "#{}";

/** Equally good matches keep the order that they are given in, rather than the alphabet's. */
function inOrder(options: readonly Completion[]): Completion[] {
  return options.map((option, index) => ({ ...option, sortText: String(index).padStart(4, "0") }));
}

function operators(): Completion[] {
  return OPERATORS.toSorted((a, b) => Number(a.negated) - Number(b.negated)).map(
    ({ spellings: [label], test, summary }) => ({
      label,
      detail: summary,
      apply: test.type === "in" ? snippet(`${label} [${CURSOR}]`) : `${label} `,
      type: test.type === "null" ? undefined : LEADS_ON,
    }),
  );
}

function modifiers({ language }: PlaceInQuery): Completion[] {
  return Object.entries(MODIFIERS)
    .filter(([, { apply }]) => apply || language === "Fields")
    .map(([label, { parameters, summary }]) => ({
      label,
      displayLabel: signatureOf(label),
      detail: summary,
      apply: parameters.some(({ optional }) => !optional) ? snippet(`${label}(${CURSOR})`) : label,
    }));
}

function stages(): Completion[] {
  return Object.entries(STAGES).map(([label, { summary, usage }]) => ({
    label,
    detail: summary,
    info: usage,
    apply: `${label} `,
    type: LEADS_ON,
  }));
}

function calls(words: Readonly<Record<string, Word>>): Completion[] {
  return Object.entries(words).map(([label, { summary, usage }]) => {
    const isWhole = usage === `${label}()`;
    return {
      label,
      displayLabel: usage,
      detail: summary,
      apply: isWhole ? usage : snippet(`${label}(${CURSOR})`),
      type: isWhole ? undefined : LEADS_ON,
    };
  });
}

async function offerInStage(
  place: PlaceOf<"in a stage">,
  props: LanguageEditorProps,
  context: CompletionContext,
): Promise<Offer> {
  const { aggregates, functions, names, words = [], scope } = place;
  const before = context.state.sliceDoc(place.from - 1, place.from);
  // A word straight after a bracket or a comma would have no space before it.
  if (before === ")" || (before === "," && place.from === context.pos && !context.explicit)) return { options: [] };
  const fields = names ? await suggestNames(props, scope) : [];
  return {
    options: [
      ...(aggregates ? calls(AGGREGATES) : []),
      ...fields.map(({ name, type }) => ({ label: name, detail: name === "time" ? undefined : type })),
      ...(functions ? calls(functions === "all" ? FUNCTIONS : { bin: FUNCTIONS.bin }) : []),
      ...words.map((label) => ({ label, apply: label.endsWith("=") ? label : `${label} `, type: LEADS_ON })),
    ],
    getMatch: (_option, matched = []) => matched,
  };
}

function argumentWords({ callee, index }: PlaceOf<"argument">): readonly string[] {
  const name = callee.toLowerCase();
  if (name === "startof" && index === 0) return CALENDAR_UNITS;
  const type = MODIFIERS[MODIFIER_NAMES.get(name) ?? ""]?.parameters[index]?.type;
  return typeof type === "object" ? type : [];
}

async function offerTerm(
  place: PlaceOf<"term">,
  props: LanguageEditorProps,
  context: CompletionContext,
): Promise<Offer> {
  const { subject, continues } = place;
  const typed = context.state.sliceDoc(place.from, context.pos);
  const wanted = context.explicit || typed !== "";
  if (!wanted && !subject) return { options: [] };
  const names = await suggestNames(props, props.language === "Query" ? place.scope : madeByView(props));
  if (
    subject &&
    (isColumnPath(splitPath(subject.path), props.columns) || names.some(({ name }) => name === subject.path))
  ) {
    return { from: subject.operatorFrom, options: operators() };
  }
  // A list with nothing left to add would only cover the note on how the name is read.
  const isComplete =
    names
      .filter(({ name }) => name.startsWith(typed) || name === `parsed.${typed}`)
      .map(({ name }) => name)
      .join() === typed;
  if (!wanted || (isComplete && !context.explicit)) return { options: [] };
  const isQuery = place.language === "Query";
  if (!isQuery && continues) return { options: [{ label: "as", apply: "as ", detail: "names the column" }] };
  const keywords = isQuery ? [...(continues ? ["and", "or"] : []), "not"] : [];
  return {
    options: [
      ...names.map(({ name, type }) => ({
        label: name,
        detail: name === "time" ? undefined : type,
        ...(isQuery && type !== "map" && { apply: `${name} `, type: LEADS_ON }),
      })),
      ...keywords.map((label) => ({ label, apply: `${label} ` })),
    ],
  };
}

/**
 * The terms before a condition, when they all have to hold, so that the counts are those that a choice would give.
 * In a stage, all that comes before that stage.
 */
function narrowingBefore(text: string, columns: string[]): string {
  const stage = splitPlan(text).segments.at(-1);
  if (stage) return faultOf(() => parsePlan(text.slice(0, stage.from), columns)) ? "" : text.slice(0, stage.from);
  const before = text.replace(/\s(?:and|&&)\s*$/i, "");
  return faultOf(() => parseQuery(before, columns)) || parseQuery(before, columns).type === "or" ? "" : before;
}

async function offerValue(
  { field, operator, from, scope }: PlaceOf<"value">,
  props: LanguageEditorProps,
  context: CompletionContext,
): Promise<Offer> {
  if (field.text === "time")
    return { options: TIME_CALLS.map(({ example, summary }) => ({ label: example, detail: summary })) };
  const takesRegex = operator.test.type === "match" && ["~", "regex"].includes(operator.test.operator);
  // The cells of a grouped result are not among the rows that values are counted in.
  const isGrouped = scope.closedBy !== undefined && scope.closedBy !== "fields";
  if (takesRegex || isGrouped || FREE_TEXT.has(field.text)) return { options: [] };

  const typed = context.state.sliceDoc(from, context.pos).replace(/^["']/, "");
  const values = await suggestValues(
    props,
    field.text,
    typed,
    narrowingBefore(context.state.sliceDoc(0, field.from), props.columns),
  );
  const options = values
    .filter(({ label, count }) => count !== undefined || label.toLowerCase().includes(typed.toLowerCase()))
    .map(({ label, literal, count }) => ({ label, apply: literal ?? quote(label), detail: count?.toLocaleString() }));
  return { options, filter: false };
}

export async function complete(
  context: CompletionContext,
  props: LanguageEditorProps,
): Promise<CompletionResult | null> {
  const place = placeAt(subjectOf(props, context.state.doc.toString()), context.pos);
  if (!place) return null;
  let offer: Offer;
  if (place.kind === "term") offer = await offerTerm(place, props, context);
  else if (place.kind === "value") offer = await offerValue(place, props, context);
  else if (place.kind === "in a stage") offer = await offerInStage(place, props, context);
  else if (place.kind === "stage") offer = { options: stages() };
  else if (place.kind === "modifier") {
    const options = [...modifiers(place), ...(props.language === "Query" ? stages() : [])];
    offer = { options, getMatch: (_option, matched = []) => matched };
  } else offer = { options: argumentWords(place).map((label) => ({ label })) };
  return { from: place.from, to: place.to, ...offer, options: inOrder(offer.options) };
}
