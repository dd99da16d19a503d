import { homedir } from "node:os";
import { join } from "node:path";
import { UserError } from "../../src-worker/model/errors.ts";
import { parsePlace } from "../backends/ssh/allowed.ts";
import { fileKeyOf, type GivenSettings, type SettingName, variableOf } from "./table.ts";

export interface Settings extends GivenSettings {
  dataDir: string;
  /** Starts and ends with a slash. */
  basePath: string;
}

const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"];
const MIN_KEY_LENGTH = 32;

/** Each setting on the left is of no use without those on the right. */
const NEEDS: [SettingName, SettingName[]][] = [
  ["oidcIssuer", ["oidcClientId", "publicUrl"]],
  ["oidcClientId", ["oidcIssuer"]],
  ["githubClientId", ["githubClientSecret", "githubOrg", "publicUrl"]],
  ["githubOrg", ["githubClientId"]],
];

const POSITIVE: SettingName[] = [
  "maxRequestMb",
  "maxSnapshotMb",
  "maxStreamsPerUser",
  "maxQuestions",
  "maxQuestionSeconds",
  "maxQuestionMb",
  "memoryBudgetMb",
  "auditDays",
];

/** Checks the settings against each other, and fills in those whose default depends on something else. */
export function completeSettings(given: GivenSettings, env: NodeJS.ProcessEnv): Settings {
  const isSet = (name: SettingName): boolean => String(given[name] ?? "") !== "";
  for (const [name, needed] of NEEDS) {
    const missing = needed.find((other) => !isSet(other));
    if (isSet(name) && missing) throw new UserError(`${nameOf(name)} also needs ${nameOf(missing)}.`);
  }
  for (const name of ["publicUrl", "oidcIssuer", "githubUrl"] as const) {
    const url = given[name];
    if (url !== undefined && !(/^https?:\/\//.test(url) && URL.canParse(url))) {
      throw new UserError(`${nameOf(name)} must be an http or https URL, not "${url}".`);
    }
  }
  for (const name of POSITIVE) {
    if (given[name] === 0) throw new UserError(`${nameOf(name)} must be at least 1.`);
  }
  for (const place of given.allowSsh) parsePlace(place);
  if ((given.port ?? 0) > 65_535) throw new UserError(`${nameOf("port")} must be at most 65535, not ${given.port}.`);
  if (given.logLevel !== undefined && !LOG_LEVELS.includes(given.logLevel)) {
    throw new UserError(`${nameOf("logLevel")} must be one of ${LOG_LEVELS.join(", ")}, not "${given.logLevel}".`);
  }
  if (given.secretKey !== undefined && given.secretKey.length < MIN_KEY_LENGTH) {
    throw new UserError(
      `${nameOf("secretKey")} needs ${MIN_KEY_LENGTH} characters or more: try "openssl rand -hex 32".`,
    );
  }
  return {
    ...given,
    dataDir: given.dataDir ?? join(env.XDG_DATA_HOME || join(homedir(), ".local", "share"), "logloupe"),
    basePath: basePathOf(given),
  };
}

function nameOf(name: SettingName): string {
  return `${fileKeyOf(name)} (${variableOf(name)})`;
}

function basePathOf({ basePath, publicUrl }: GivenSettings): string {
  const withSlashes = (path: string): string => `/${path}/`.replace(/\/+/g, "/");
  const publicPath = publicUrl === undefined ? "/" : withSlashes(new URL(publicUrl).pathname);
  const path = basePath === undefined ? publicPath : withSlashes(basePath);
  if (publicPath !== "/" && publicPath !== path) {
    throw new UserError(`${nameOf("basePath")} is ${path}, but the public URL is under ${publicPath}. One is enough.`);
  }
  if (!/^(\/[\w~-][\w.~-]*)*\/$/.test(path)) {
    throw new UserError(`The sub-path "${path}" may hold only letters, digits, slashes and . _ ~ -`);
  }
  return path;
}
