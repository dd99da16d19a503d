import { type Entry, type EntryBatch, encodeText } from "../model/entries.ts";
import { messageOf, UserError } from "../model/errors.ts";
import type { LayoutSettings } from "../model/layout.ts";
import type { SeverityTrace } from "../model/levels.ts";
import { LEVEL_CODE, type LevelColumn } from "../model/levels.ts";
import type { ExtractRule, SeverityRules } from "../model/source/severity-rules.ts";
import { stripAnsi } from "../read/text/ansi.ts";
import { AutoRule } from "./auto/auto-rule.ts";
import { type Extractor, NOTHING, quoted } from "./extractor.ts";
import { LevelCodes, OVERFLOW_LEVEL } from "./level-codes.ts";
import { JsonRule } from "./rules/json-rule.ts";
import { RegexRule } from "./rules/regex-rule.ts";

/** Gives one stream's entries their levels. `auto` learns from the stream, so batches must come in order. */
export interface Classifier {
  /** The next call reuses `codes`, and may add to `names`. */
  classify(batch: EntryBatch): LevelColumn;
  /** Agrees with what `classify` gave, or would give, for the entry. */
  explain(entry: Entry): SeverityTrace;
}

function extractorFor(rule: ExtractRule, index: number, layouts: readonly LayoutSettings[]): Extractor {
  if (rule.type === "auto") return new AutoRule(layouts);
  if (rule.type === "json") return new JsonRule(rule.path);
  try {
    return new RegexRule(rule.pattern, rule.group ?? 0, rule.case_insensitive ?? false);
  } catch (error) {
    throw new UserError(`Extraction rule ${index + 1}: ${messageOf(error)}`);
  }
}

/** A service's plain output gets `info` whatever it says. Any other priority was chosen, and beats a guess. */
const outranks = (priorityLevel: string, extractor: Extractor | undefined): boolean =>
  priorityLevel !== "INFO" && extractor instanceof AutoRule;

class RuleClassifier implements Classifier {
  private readonly extractors: Extractor[];
  private readonly levels: LevelCodes;
  private codes = new Uint16Array(0);

  constructor(
    private readonly rules: SeverityRules,
    layouts: readonly LayoutSettings[],
  ) {
    this.extractors = rules.extract.map((rule, index) => extractorFor(rule, index, layouts));
    this.levels = new LevelCodes(rules.remap);
  }

  classify(batch: EntryBatch): LevelColumn {
    const { length, bytes, starts, ends, lines, extras } = batch;
    const { extractors, levels } = this;
    if (this.codes.length === 0) for (const extractor of extractors) extractor.preview?.(batch);
    if (this.codes.length < length) this.codes = new Uint16Array(length * 2);
    const { codes } = this;
    const firstRule = extractors[0]?.forBatch?.(batch, levels);
    for (let index = 0; index < length; index++) {
      const given = extras?.[index]?.level;
      const priorityLevel = extras?.[index]?.priorityLevel;
      const quickRule = priorityLevel && outranks(priorityLevel, extractors[0]) ? undefined : firstRule;
      let code = given ? levels.ofText(given) : quickRule ? quickRule(index) : NOTHING;
      for (let rule = quickRule ? 1 : 0; code === NOTHING && rule < extractors.length; rule++) {
        if (priorityLevel && outranks(priorityLevel, extractors[rule])) continue;
        code = extractors[rule]!.codeOf(bytes, starts[index]!, ends[index]!, lines[index]!, levels);
      }
      if (priorityLevel && code === NOTHING) code = levels.ofText(priorityLevel);
      codes[index] = code === NOTHING ? LEVEL_CODE.UNKNOWN : code;
    }
    return { codes: codes.subarray(0, length), names: levels.names };
  }

  explain(entry: Entry): SeverityTrace {
    const text = stripAnsi(entry.text.toWellFormed()).text;
    const given = entry.extras?.level;
    if (given) {
      const lead = `The entry came with the level ${quoted(given)}, set by its format or an operator`;
      return { text, extractRule: null, match: null, ...this.remap(given, lead) };
    }
    const bytes = encodeText(text);
    const priorityLevel = entry.extras?.priorityLevel;
    for (const [extractRule, extractor] of this.extractors.entries()) {
      if (priorityLevel && outranks(priorityLevel, extractor)) continue;
      const found = extractor.explain(text, bytes, entry.line);
      if (!found) continue;
      return {
        text,
        extractRule,
        match: found.match,
        ...this.remap(found.value, `Rule ${extractRule + 1} ${found.account}`),
      };
    }
    if (priorityLevel) {
      const lead = `The entry's priority in the journal stands for ${quoted(priorityLevel)}`;
      return { text, extractRule: null, match: null, ...this.remap(priorityLevel, lead) };
    }
    const isAutoOnly = this.rules.extract.length === 1 && this.rules.extract[0]?.type === "auto";
    const reason = isAutoOnly
      ? "The line states no level in a field or in its header."
      : "No rule found a level in this line.";
    return { text, extractRule: null, match: null, extracted: null, remapRule: null, level: "UNKNOWN", reason };
  }

  private remap(extracted: string, lead: string): Pick<SeverityTrace, "extracted" | "remapRule" | "level" | "reason"> {
    const rule = this.levels.ruleFor(extracted);
    const level = this.levels.names[this.levels.ofText(extracted)]!;
    if (rule >= 0)
      return { extracted, remapRule: rule, level, reason: `${lead}, and remap rule ${rule + 1} made it ${level}.` };
    const outcome = level === OVERFLOW_LEVEL ? ", but the stream has too many levels to tell it apart" : "";
    return { extracted, remapRule: null, level, reason: `${lead}${outcome}.` };
  }
}

/** Throws a `UserError` that names a bad rule. */
export function createClassifier(rules: SeverityRules, layouts: readonly LayoutSettings[] = []): Classifier {
  return new RuleClassifier(rules, layouts);
}
