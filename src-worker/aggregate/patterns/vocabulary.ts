/** What a word is likely to be, from the likeliest part of a template to the likeliest value. */
export type WordKind = "grammar" | "verb" | "common" | "identifier" | "plain" | "name";

const setOf = (words: string): ReadonlySet<string> => new Set(words.trim().split(/\s+/));

/** Function words, states and outcomes. A template that differs in one of them says something else. */
const GRAMMAR = setOf(`
  a an the and or but not no nor if then than as at by for from in into of off on onto out over to up down with without
  after before during while until since via per is are was were be been being has have had do does did can cannot could
  will would should must may it its this that these those all any some more less too very already still yet again now
  when where which because due above below under between only also just never always about against through t s
  ok okay good bad true false yes valid invalid legal illegal known unknown expected unexpected able unable available
  unavailable reachable unreachable healthy unhealthy ready busy idle active inactive alive dead online offline full
  empty high low slow fast new old first last next previous successful successfully unsuccessful success failure error errors
  warning fatal critical normal abnormal timeout done begun began found lost sent got built made took taken written
  wrote broken left hit miss missing pending present absent complete incomplete correct incorrect wrong stale inbound
  outbound incoming outgoing local remote internal external min max minimum maximum
  get put post patch head`);

/** These in their past forms are outcomes. As they stand, and with -ing, many are also the names of things. */
const VERBS = setOf(`
  abort accept acquire activate add allocate allow append apply approve assign attach attempt authenticate authorize
  begin bind block boot build call cancel change check clean clear close commit compact compile compress compute
  configure confirm connect consume convert copy corrupt crash create deactivate decline decode decrease decrypt delete
  deliver deny deploy dequeue destroy detach detect disable discard disconnect dispatch download drain drop elect emit
  enable encode encrypt end enqueue enter establish evict exceed execute exit expire export extend fail fetch find
  finish flush follow forward free generate grant handle hide ignore import increase init initialize insert install
  interrupt invalidate invoke join keep kill launch lead leave list listen load lock login logout lose mark match merge
  migrate modify mount move notify open parse pass pause poll prepare process promote publish pull purge push reach read
  reboot receive reconnect recover redirect refresh refund refuse register reject release reload remove rename renew
  repair replace replicate report reset resize resolve restart restore resume retry return revoke roll rotate run save
  scale scan schedule select send serve set ship show shut shutdown sign skip sleep spawn start stop store submit
  subscribe succeed suspend switch sync terminate throttle time transfer trigger truncate try uninstall unload unlock
  unmount unregister unsubscribe update upgrade upload use validate verify view wait wake write`);

/** Nouns that a name often follows, as in "user admin" and "table orders". */
export const NAMING_NOUNS = setOf(`
  account agent app application author branch broker bucket channel city class client cluster collection column consumer
  container country customer daemon database db deployment device directory domain driver endpoint feature field file
  flag folder group handler host hostname image index instance interface job key label machine member module name named
  namespace node owner package partition peer pipeline player plugin pod pool profile project provider queue recipient
  region replica repo repository role room route schema sender server service shard site stream table tag task team
  tenant topic unit user username vendor volume worker workflow zone`);

export const PREPOSITIONS = setOf("as at by for from in of on to via with");

const NOUNS = setOf(`
  access address auth authentication authorization backup batch body buffer byte cache certificate checkpoint checksum
  code command config configuration connection content context core count cpu credential data disk entry environment
  event exception fan header health heartbeat id input instruction item latency leader follower lease length level limit
  line link log manager map memory message metadata method metric mode network number object offset operation order
  output packet page password path payload payment permission policy port power primary query quota rate reason record
  reduce reply request resource response result row rule screen secondary segment session setting signal size snapshot
  socket source destination target space stack stage state status step storage system temperature thread token total
  transaction type usage value version window`);

/** Every spelling that a verb could have with an ending. The wrong ones never occur, so they do no harm. */
function inflections(ending: "ed" | "s"): string[] {
  return [...VERBS].flatMap((verb) =>
    [verb, verb.slice(0, -1), verb + verb.at(-1), `${verb}e`, verb.replace(/y$/, ending === "s" ? "ie" : "i")]
      .filter((stem) => stem.length >= verb.length || verb.endsWith("e"))
      .map((stem) => stem + ending),
  );
}

const ofKind = (kind: WordKind, words: Iterable<string>): [string, WordKind][] =>
  [...words].map((word) => [word, kind]);

/** A later entry wins. */
const KNOWN_WORDS: ReadonlyMap<string, WordKind> = new Map([
  ...ofKind("common", [...NAMING_NOUNS, ...[...NOUNS].flatMap((noun) => [noun, `${noun}s`]), ...inflections("s")]),
  ...ofKind("verb", VERBS),
  ...ofKind("grammar", [...GRAMMAR, ...inflections("ed")]),
]);

export function kindOfWord(word: string): WordKind {
  const lower = word.toLowerCase();
  const known = KNOWN_WORDS.get(lower);
  if (known) return known;
  if (/^(?:[a-z]+-)?[a-z]{3,}(?:ed|ing|ly)$/.test(lower)) return "verb";
  if (/^[A-Z]?[a-z]+$/.test(word)) return "plain";
  // The program's own names, such as `Task.ALL_DONE` and `onCreate`, are usually written into the template.
  if (/(?:^|\.)[A-Z]+_[A-Z_]+$/.test(word)) return "common";
  if (/[a-z][A-Z]/.test(word)) return "identifier";
  return /\p{L}[-./\\@]+\p{L}/u.test(word) ? "name" : "plain";
}
