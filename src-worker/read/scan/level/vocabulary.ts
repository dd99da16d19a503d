import { LEVEL_WORDS, type StandardLevel, standardSynonym } from "../../../model/levels.ts";
import { WordTable } from "../../word-table.ts";

/**
 * How readily a word is taken for a level.
 * - `rare` is seldom anything else, and `common` is also a word of English.
 * - `leading` is a word of English that seldom starts a sentence or is written in capitals within one.
 * - `name` is also what components are called, so it yields to a level in capitals.
 * - `weak` needs capitals and a field of its own, and `habit` needs the stream's other lines as well.
 */
export type Strength = "rare" | "leading" | "common" | "name" | "weak" | "habit";

type HeaderWord =
  | { kind: "level"; level: StandardLevel; strength: Strength }
  /** Names the level that follows it, as in `level: error`. */
  | { kind: "key" }
  /** Occurs in sentences and not in headers, so the message has begun. */
  | { kind: "prose" };

type Row = readonly [words: string, meaning: HeaderWord];

const level = (level: StandardLevel, strength: Strength): HeaderWord => ({ kind: "level", level, strength });
const rated = (words: string, strength: Strength): Row[] =>
  words.split(" ").map((word) => [word, level(standardSynonym(word)!, strength)]);

export const HEADER_WORDS = new WordTable<HeaderWord>([
  [
    "an the this that these those no not any some is are was were be been has have had do does did can cannot could " +
      "will would should may might must of to in on at by for from with without into about after before while when " +
      "and or but if as because than then it its we you they my your our got get set sent saw said says found " +
      "status state result outcome response reply reason mode value code type count rate last " +
      "logging enabled disabled statement detail hint context query",
    { kind: "prose" },
  ],
  ["level lvl loglevel severity", { kind: "key" }],
  ...rated(Object.values(LEVEL_WORDS).flat().join(" "), "rare"),
  ...rated("debug warning", "leading"),
  ...rated("error err severe fatal critical emergency information informational silly", "common"),
  ...rated("trace verbose alert notice panic fail fine note", "name"),
  ...rated("config", "weak"),
  ["debg debug1 debug2 debug3 debug4 debug5", level("DEBUG", "rare")],
  ["wng wrng warng", level("WARN", "rare")],
  ["errr", level("ERROR", "rare")],
  ["alrt", level("CRITICAL", "rare")],
  ["emer emrg fatl", level("FATAL", "rare")],
  // Windows and Java translate their levels.
  ["informationen informations infos", level("INFO", "common")],
  ["warnung avertissement advertencia", level("WARN", "common")],
  ["fehler schwerwiegend erreur", level("ERROR", "common")],
  ["kritisch critique", level("CRITICAL", "name")],
  ["trace1 trace2 trace3 verb vv", level("TRACE", "name")],
  ["notc noti ntc", level("INFO", "name")],
  ["log", level("INFO", "weak")],
  ["success display notification", level("INFO", "habit")],
  ["failure fault grave", level("ERROR", "habit")],
  // Some loggers keep a level's first three letters.
  ["deb", level("DEBUG", "habit")],
  ["war", level("WARN", "habit")],
  ["cri", level("CRITICAL", "habit")],
  ["fat", level("FATAL", "habit")],
]);

export const LETTER_LEVELS = new WordTable<StandardLevel>([
  ["f a", "FATAL"],
  ["c", "CRITICAL"],
  ["e", "ERROR"],
  ["w", "WARN"],
  ["i n", "INFO"],
  ["d d1 d2 d3 d4 d5", "DEBUG"],
  ["t v", "TRACE"],
]);

/** What some syslog daemons write before the level, as in `daemon.err`. */
export const FACILITIES = new WordTable([
  [
    "kern user mail daemon auth authpriv syslog lpr news uucp cron ftp local0 local1 local2 local3 local4 local5 local6 local7",
    true,
  ],
]);
