import { encodeText } from "../../../model/entries.ts";
import { PatternMiner } from "../miner.ts";

/** A made-up system. In both texts `%name%` is a variable, and in `layout` `%msg%` is the message. */
export interface System {
  layout: string;
  /** One a line, the most frequent first. */
  templates: string;
}

type Random = (below: number) => number;

const oneOf = (words: string, separator = " ") => {
  const list = words.split(separator);
  return (random: Random) => list[random(list.length)]!;
};
const two = (number: number) => String(number).padStart(2, "0");
const hex = (random: Random, length: number) => Array.from({ length }, () => random(16).toString(16)).join("");
const letters = (random: Random, length: number) =>
  Array.from({ length }, () => String.fromCharCode(97 + random(26))).join("");
const name = oneOf("alder birch cedar hazel juniper larch maple olive rowan spruce willow yew");

const VARIABLES: Record<string, (random: Random) => string> = {
  n: (random) => String(random(10 ** (1 + random(5)))),
  float: (random) => (random(100_000) / 100).toFixed(2),
  hex: (random) => hex(random, 8),
  uuid: (random) => [8, 4, 4, 4, 12].map((length) => hex(random, length)).join("-"),
  mac: (random) => Array.from({ length: 6 }, () => hex(random, 2)).join(":"),
  ip: (random) => `10.${random(4)}.${random(256)}.${random(256)}`,
  host: (random) => `${name(random)}.${oneOf("example.com example.org internal.example")(random)}`,
  peer: (random) => VARIABLES[random(2) ? "ip" : "host"]!(random),
  machine: (random) => name(random) + (random(2) ? random(40) : ""),
  path: (random) => `/${oneOf("var/lib srv opt/app tmp")(random)}/${name(random)}${random(2) ? `/${random(99)}` : ""}`,
  file: (random) => `${name(random)}.${oneOf("csv pdf png txt")(random)}`,
  list: (random) => Array.from({ length: 1 + random(5) }, () => `10.0.0.${random(256)}:9000`).join(" "),
  size: (random) => `${random(900)}${oneOf(" B|.5 KB|.2 MB", "|")(random)}`,
  maybeSize: (random) => (random(2) ? ` (${random(90)}.1 KB)` : ""),
  token: (random) => letters(random, 10),
  user: oneOf("root admin viewer deploy backup guest test oracle postgres www-data editor ubuntu pi user7 support"),
  service: oneOf("api billing checkout search mailer auth inventory gateway"),
  table: oneOf("orders users invoices sessions products audit_log"),
  few: oneOf("amber cobalt ivory"),
  city: oneOf("Oslo|Lima|New York|San Luis Obispo|Zürich|Cape Town|Kyoto|Accra", "|"),
  team: (random) => `${oneOf("Red Blue Green Gold")(random)} ${oneOf("Otters Herons Foxes Lynxes")(random)}`,
  reason: oneOf("connection refused|no route to host|timed out|disk quota exceeded|broken pipe|bad gateway", "|"),
  bool: oneOf("true false"),
  app: oneOf("com.example.mail com.example.maps org.example.reader com.example.camera"),
  exe: oneOf("browser.exe|mail.exe|sync.exe *64|Editor.exe", "|"),
  agent: oneOf("curl/8.5.0|Mozilla/5.0 (X11; Linux x86_64) Gecko/20100101|probe", "|"),
  logger: oneOf("org.example.store.Segment org.example.net.Acceptor$Loop org.example.Main o.e.s.Planner"),
  tag: oneOf("PanelManager PowerKeeper NetWatch audio_hal Launcher"),
  thread: (random) =>
    oneOf(`main|pool-2-thread-${random(9)}|RPC handler ${random(30)} on 8020|Event Loop`, "|")(random),
  LEVEL: oneOf("INFO INFO INFO WARN DEBUG ERROR"),
  level: oneOf("info info warn debug error"),
  L: oneOf("I I D W E"),
  date: (random) => `2026-0${1 + random(9)}-${two(1 + random(28))}`,
  clock: (random) => `${two(random(24))}:${two(random(60))}:${two(random(60))}`,
  ms: (random) => String(random(1000)).padStart(3, "0"),
  epoch: (random) => String(1_768_000_000 + random(999_999)),
  month: oneOf("Jan Feb Jun Dec"),
  weekday: oneOf("Mon Tue Sat Sun"),
  day: (random) => String(1 + random(28)).padStart(2),
};

interface LabelledLine {
  text: string;
  template: number;
}

/** A template's share falls with its rank, as in real logs, so the last few appear only a handful of times. */
export function generateLog({ layout, templates }: System, count: number, seed = 1): LabelledLine[] {
  let state = seed * 7919;
  const random: Random = (below) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
  const fill = (text: string, message = "") =>
    text.replace(/%(\w+)%/g, (_, key: string) => {
      if (key === "msg") return message;
      return key === "quoted" ? JSON.stringify(message) : VARIABLES[key]!(random);
    });
  const list = templates.trim().split(/\n\s*/);
  const urn = list.flatMap((_, rank) => Array<number>(Math.ceil(200 / (rank + 1) ** 1.2)).fill(rank));
  return Array.from({ length: count }, () => {
    const template = urn[random(urn.length)]!;
    return { text: fill(layout, fill(list[template]!)), template };
  });
}

export function patternsOf(lines: readonly string[]): string[] {
  const miner = new PatternMiner();
  const ids = lines.map(encodeText).map((bytes) => miner.shapeOf(bytes, 0, bytes.length));
  const templates = miner.templates();
  return ids.map((id) => templates[id]!);
}

/** The share of lines whose group holds exactly the lines of their template, no more and no fewer. */
export function groupingAccuracy(log: readonly LabelledLine[]): number {
  const patterns = patternsOf(log.map(({ text }) => text));
  const sizes = new Map<string, number>();
  const keys = log.map(({ template }, at) => [`t${template}`, `p${patterns[at]}`, `b${template} ${patterns[at]}`]);
  for (const key of keys.flat()) sizes.set(key, (sizes.get(key) ?? 0) + 1);
  return keys.filter((three) => new Set(three.map((key) => sizes.get(key))).size === 1).length / log.length;
}
