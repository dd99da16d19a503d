/** A request that the API server refuses, with the status that it would give. */
export class Refused extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

const LABEL_TERM = /^(!?)([\w./-]+)(?:\s*(==?|!=)\s*([\w.-]*)|\s+(in|notin)\s*\(([^)]*)\))?$/;
const FIELD_TERM = /^(metadata\.name(?:space)?|spec\.nodeName|status\.phase)(==?|!=)(.*)$/;

export interface Selectable {
  metadata: { labels?: Record<string, string> };
}

function labelTest(term: string): (object: Selectable) => boolean {
  const [, not, key, operator, value, setOperator, values] = LABEL_TERM.exec(term.trim()) ?? [];
  if (key === undefined) throw new Refused(400, `unable to parse requirement: ${term}`);
  const wanted = operator ? [value] : values?.split(",").map((each) => each.trim());
  const negated = Boolean(not) || operator === "!=" || setOperator === "notin";
  return ({ metadata: { labels = {} } }) => (key in labels && (wanted?.includes(labels[key]) ?? true)) !== negated;
}

function fieldTest(term: string): (object: Selectable) => boolean {
  const [, path, operator, value] = FIELD_TERM.exec(term) ?? [];
  if (path === undefined) throw new Refused(400, `field label not supported: ${term}`);
  const [part = "", key = ""] = path.split(".");
  return (object) =>
    ((object as unknown as Record<string, Record<string, string>>)[part]?.[key] === value) !== (operator === "!=");
}

/** The test that a request's `labelSelector` and `fieldSelector` make. */
export function selectorOf(query: URLSearchParams): (object: Selectable) => boolean {
  const termsOf = (name: string): string[] => query.get(name)?.match(/(?:\([^)]*\)|[^,])+/g) ?? [];
  const tests = [...termsOf("labelSelector").map(labelTest), ...termsOf("fieldSelector").map(fieldTest)];
  return (object) => tests.every((test) => test(object));
}
