import type { DemoService } from "./api.ts";
import { Dice } from "./dice.ts";

type DemoLevel = "debug" | "info" | "warn" | "error";
type Fields = Record<string, string | number>;

export interface DemoEntry {
  service: DemoService;
  timeMs: number;
  /** RFC 3339 with nanoseconds, as a container runtime stamps it. */
  stamp: string;
  stream: "stdout" | "stderr";
  text: string;
}

const PINO_LEVELS = { debug: 20, info: 30, warn: 40, error: 50 };
const ANSI_LEVELS = { debug: 32, info: 36, warn: 33, error: 31 };
const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";

const paint = (code: number, text: string): string => `\u001b[${code}m${text}\u001b[0m`;

function logfmt(fields: Fields): string {
  return Object.entries(fields)
    .map(([key, value]) => `${key}=${String(value).includes(" ") ? `"${value}"` : value}`)
    .join(" ");
}

/** Collects one second of the shop's logs. Each method writes in the format of one service's logger. */
export class Journal {
  readonly dice: Dice;
  readonly entries: DemoEntry[] = [];
  readonly #date: string;
  readonly #clock: string;
  #ms = 0;

  constructor(readonly second: number) {
    this.dice = new Dice(second);
    const iso = new Date(second * 1000).toISOString();
    this.#date = iso.slice(0, -14);
    this.#clock = iso.slice(-13, -5);
  }

  /** Begins a chain of lines, early enough for all of them to fall within this second. */
  begin(): void {
    this.#ms = this.dice.between(0, 879);
  }

  get #time(): string {
    return `${this.#clock}.${String(this.#ms).padStart(3, "0")}`;
  }

  #write(service: DemoService, isError: boolean, text: string): void {
    const stamp = `${this.#date}T${this.#time}${this.dice.between(100_000, 999_999)}Z`;
    const timeMs = this.second * 1000 + this.#ms;
    this.entries.push({ service, timeMs, stamp, stream: isError ? "stderr" : "stdout", text });
    this.#ms += this.dice.between(1, 6);
  }

  edge(request: string, status: number, durationMs: number, traceId: string): void {
    const [year, month, day] = this.#date.split("-");
    const time = `${day}/${MONTHS.slice(Number(month) * 3 - 3, Number(month) * 3)}/${year}:${this.#clock} +0000`;
    const client = `${this.dice.pick(["192.0.2", "198.51.100", "203.0.113"])}.${this.dice.between(2, 250)}`;
    const agent = this.dice.pick(["Mozilla/5.0", "Mozilla/5.0", "shop-ios/7.4", "shop-android/7.3"]);
    const reply = `${status} ${this.dice.between(180, 24_000)} "-" "${agent}"`;
    const tail = logfmt({ rt: (durationMs / 1000).toFixed(3), trace_id: traceId });
    this.#write("edge", false, `${client} - - [${time}] "${request} HTTP/2.0" ${reply} ${tail}`);
  }

  storefront(level: DemoLevel, message: string, fields: Fields): void {
    const header = `${paint(90, this.#time)} ${paint(ANSI_LEVELS[level], level.toUpperCase().padEnd(5))}`;
    this.#write("storefront", level === "error", `${header} ${message} ${paint(90, logfmt(fields))}`);
  }

  api(level: DemoLevel, msg: string, fields: Record<string, unknown>): void {
    const time = this.second * 1000 + this.#ms;
    this.#write("api", false, JSON.stringify({ level: PINO_LEVELS[level], time, msg, service: "api", ...fields }));
  }

  checkout(level: DemoLevel, logger: string, message: string): void {
    const header = `${this.#date} ${this.#time} ${level.toUpperCase().padEnd(5)} [http-${this.dice.between(1, 16)}]`;
    this.#write("checkout", false, `${header} shop.checkout.${logger} - ${message}`);
  }

  payments(level: DemoLevel, msg: string, fields: Fields): void {
    this.#write("payments", level === "error", logfmt({ level, msg, service: "payments", ...fields }));
  }

  /** A warning just after the last line. It rolls no dice and takes no time, so links to the other rows still hold. */
  paymentsAfterthought(msg: string, fields: Fields): void {
    const last = this.entries.at(-1)!;
    const text = logfmt({ level: "warn", msg, service: "payments", ...fields });
    this.entries.push({ ...last, stamp: last.stamp.replace(/\d{6}Z$/, "999999Z"), stream: "stdout", text });
  }

  inventory(level: DemoLevel, logger: string, message: string): void {
    const name = level === "warn" ? "WARNING" : level.toUpperCase();
    this.#write(
      "inventory",
      true,
      `${this.#date} ${this.#time.replace(".", ",")} ${name} inventory.${logger}: ${message}`,
    );
  }

  postgres(message: string): void {
    this.#write("postgres", true, `${this.#date} ${this.#time} UTC [${this.dice.between(60, 420)}] LOG:  ${message}`);
  }
}
