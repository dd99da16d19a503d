const WHOLE = new Intl.NumberFormat("en");
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const MEASURE = new Intl.NumberFormat("en", {
  maximumFractionDigits: 2,
  maximumSignificantDigits: 3,
  roundingPriority: "morePrecision",
});
const EXACT = new Intl.NumberFormat("en", { maximumSignificantDigits: 15 });
const PERCENT = new Intl.NumberFormat("en", { style: "percent", maximumFractionDigits: 1 });

export function formatCount(count: number): string {
  return WHOLE.format(count);
}

export function formatCompact(value: number): string {
  return COMPACT.format(value);
}

export function formatMeasure(value: number): string {
  return MEASURE.format(value);
}

export function formatExact(value: number): string {
  return EXACT.format(value);
}

/** Never rounds something down to nothing. */
export function formatShare(share: number): string {
  return share > 0 && share < 0.001 ? "<0.1%" : PERCENT.format(share);
}

export function formatBytes(bytes: number): string {
  // From 1,000 of a unit on, the next one reads better than "1.01K MB".
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes * (1024 / 999.5))) / 10));
  return `${formatCompact(bytes / 1024 ** power)} ${["B", "KB", "MB", "GB"][power]}`;
}
