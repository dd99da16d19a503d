import { UserError } from "../errors.ts";

export type QuerySettings = Record<string, string | number | boolean>;

/**
 * Settings that tune how a query runs. Others can add SQL of their own (`additional_table_filters`), cut a result short
 * without saying so (`read_overflow_mode`), or are not settings at all but parameters of the request (`user`, `query`).
 */
const TUNING_PREFIXES = ["max", "min", "use", "optimize", "force", "query_cache", "query_plan", "merge_tree"];
const TUNING_NAMES = [
  "allow_experimental_parallel_reading_from_replicas",
  "do_not_merge_across_partitions_select_final",
  "enable_filesystem_cache",
  "enable_parallel_replicas",
  "final",
  "load_balancing",
  "log_comment",
  "log_queries",
  "prefer_localhost_replica",
  "priority",
  "select_sequential_consistency",
  "skip_unavailable_shards",
  "timeout_before_checking_execution_speed",
  "workload",
];

function isTuning(name: string): boolean {
  return TUNING_NAMES.includes(name) || (/^\w+$/.test(name) && TUNING_PREFIXES.some((p) => name.startsWith(`${p}_`)));
}

/** Why a source may not have this setting, or undefined when it may. */
export function settingFault(name: string, value: string | number | boolean): string | undefined {
  if (!isTuning(name)) {
    return `settings.${name} is not allowed: a source may set only limits and tuning, such as max_execution_time`;
  }
  return /^[\w.-]+$/.test(String(value)) ? undefined : `settings.${name} must be a number, true, false or one word`;
}

/** `max_threads = 4, load_balancing = 'random'`, with commas or line breaks between settings. */
export function parseSettingsText(text: string): QuerySettings {
  const assignments = text.split(/[,\n]/).filter((assignment) => assignment.trim() !== "");
  return Object.fromEntries(
    assignments.map((assignment) => {
      const [name = "", value = ""] = assignment.split(/=(.*)/s).map((part) => part.trim());
      return [name, String(Number(value)) === value ? Number(value) : value.replace(/^'(.*)'$/, "$1")];
    }),
  );
}

export function checkSettings(settings: QuerySettings = {}): QuerySettings {
  for (const [name, value] of Object.entries(settings)) {
    const fault = settingFault(name, value);
    if (fault) throw new UserError(fault);
  }
  return settings;
}
