const MAX_LENGTH = 48;

/** A name as it can stand in a URL. `fallback` serves a name with no Latin letter or digit. */
export function slugify(name: string, fallback: string): string {
  const words = name.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().match(/\w+/g) ?? [];
  return words.join("-").slice(0, MAX_LENGTH).replace(/-$/, "") || fallback;
}

export function unusedSlug(wanted: string, taken: readonly string[]): string {
  let slug = wanted;
  for (let suffix = 2; taken.includes(slug); suffix++) slug = `${wanted}-${suffix}`;
  return slug;
}
