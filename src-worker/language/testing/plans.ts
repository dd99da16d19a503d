import fc from "fast-check";
import { stringifyJson } from "../../model/json.ts";
import { ExactNumber, type Value } from "../../model/value.ts";

/*
 * Plans as text, and rows for them to run on. Every number is a multiple of a small power of two, so a sum is the same
 * in any order and two engines can be compared exactly.
 */

const KEYS: Value[] = ["a", "b", "B", "é", "", 7, "7", "007", new ExactNumber("7.0"), true, "true", null, [1]];
const NUMBERS: Value[] = [0, 1, 2, 3, 10, 40, -2.5, 0.25, "12", "n/a", "1.5s", "250ms", "2KiB", true, null];
const TIMES: Value[] = ["2026-03-29T00:30:00Z", "2026-03-29 03:30:00", "2026-03-28T23:30:00.5-01:00", "soon", 5];
const MESSAGES = ["took 12ms for ann lee", "job a took 8ms for bob\nagain", "took ms for ", "idle", "a=1 took 3ms"];
/** Around the night on which Europe's clocks go forward, with ties and parts of a millisecond. */
const START = BigInt(Date.parse("2026-03-28T22:00:00Z")) * 1_000_000n;
const OFFSETS = [
  0n,
  0n,
  500_000n,
  ...[1, 299, 300, 3600, 10_799, 10_800, 14_400, 90_000, 400_000].map((s) => BigInt(s) * 10n ** 9n),
];

export const PLAN_ZONES = ["UTC", "Europe/Berlin", "Asia/Kolkata"];

/** A JSON line with some of the keys `k`, `j`, `n`, `m`, `t` and `msg`. */
export const planEntry = fc.record({
  text: fc
    .record(
      {
        k: fc.constantFrom(...KEYS),
        j: fc.constantFrom<Value>("x", "y", 1),
        n: fc.constantFrom(...NUMBERS),
        m: fc.constantFrom(...NUMBERS),
        t: fc.constantFrom(...TIMES),
        msg: fc.constantFrom(...MESSAGES),
      },
      { requiredKeys: ["j"], noNullPrototype: true },
    )
    .map(stringifyJson),
  time: fc.constantFrom(...OFFSETS.map((offset) => START + offset)),
  level: fc.constantFrom("ERROR", "WARN", "INFO"),
});

/** Writes a plan by taking each choice from a list of numbers, so that smaller numbers give a plainer plan. */
class PlanWriter {
  private at = 0;
  private names = ["k", "n", "j", "m", "t", "msg", "time", "severity"];
  private isOpen = true;

  constructor(private readonly choices: readonly number[]) {}

  plan(): string {
    const filter = this.pick("", "", "", "severity >= warn", "j != y", "took");
    return [filter, ...this.some(4, () => this.stage())].join(" | ").trim();
  }

  private pick<T>(...options: T[]): T {
    return options[(this.choices[this.at++] ?? 0) % options.length]!;
  }

  private one(...options: (() => string)[]): string {
    return this.pick(...options)();
  }

  private some(most: number, item: (at: number) => string): string[] {
    const length = this.pick(...Array.from({ length: most }, (_, at) => at + 1));
    return Array.from({ length }, (_, at) => item(at));
  }

  private field(): string {
    return this.pick(...this.names) + this.pick("", "", "", "", "", "", "|upper", "|len");
  }

  private test(): string {
    const name = this.pick(...this.names);
    const tests = name === "time" ? ['> "2026-03-29T00:00:00Z"'] : ["> 2", '= "7"', "!= a", "= null", "contains a"];
    return `${this.pick("", "", "not ")}${name} ${this.pick(...tests)}`;
  }

  private expr(depth = 0): string {
    const inner = (): string => (depth < 2 ? this.expr(depth + 1) : this.field());
    const small = (): string => this.pick(...this.names, "2", "0.5", '"x"', "1s");
    return this.one(
      () => this.field(),
      () => this.field(),
      () => `(${inner()} ${this.pick("+", "-", "%")} ${small()})`,
      () => `(${inner()} ${this.pick("/ 4", "* 3", "/ 0")})`,
      () => `${this.pick("floor", "abs", "round")}(${inner()})`,
      () => `round(${inner()}, -1)`,
      () => `coalesce(${inner()}, ${small()})`,
      () => `concat(${this.field()}, "-", ${this.field()})`,
      () => `if(${this.test()}, ${inner()}, ${small()})`,
      () => `replace(${this.field()}, ${this.pick('"\\d+", "N"', '"(a|7)", "<$1>"')})`,
      () => this.bin(),
    );
  }

  private bin(): string {
    const name = this.names.includes("time") ? this.pick("time", ...this.names) : this.pick(...this.names);
    return `bin(${name}, ${this.pick("5m", "10", "1h", "2h", "1d", "1w", "30d")})`;
  }

  private aggregate(): string {
    return this.one(
      () => "count()",
      () =>
        `${this.pick("sum", "avg", "min", "max", "median", "p95", "p1", "count", "dc", "first", "last")}(${this.field()})`,
      () => `${this.pick("sum", "min", "max", "p75", "dc", "last")}(${this.expr(1)})`,
      () => `count_if(${this.test()})`,
    );
  }

  /** Items called `PREFIX0`, `PREFIX1` and so on, whose names go in `made`. */
  private list(most: number, prefix: string, made: string[], item: () => string): string {
    return this.some(most, (at) => `${item()} as ${made[made.push(prefix + at) - 1]}`).join(", ");
  }

  private closing(made: string[], stage: string): string {
    this.names = made;
    this.isOpen = false;
    return stage;
  }

  private adding(made: string[], stage: string): string {
    this.names = [...new Set([...made, ...this.names])];
    return stage;
  }

  private stage(): string {
    const made: string[] = [];
    const figures = (): string => this.list(3, "f", made, () => this.aggregate());
    const keys = (): string =>
      this.list(2, "g", made, () =>
        this.one(
          () => this.field(),
          () => this.field(),
          () => this.bin(),
        ),
      );
    const pattern = (): string => this.pick('"took <p>ms for <q>"', '"<p> <_> <q> "', 'regex "(?P<p>\\d+)(?P<q>ms)?"');
    return this.one(
      () => this.closing(made, `stats ${figures()} by ${keys()}`),
      () => `where ${this.test()}`,
      () => {
        const name = this.pick("e", "e2", "n", "time");
        return this.adding([name], `eval ${name} = ${this.expr()}`);
      },
      () => `sort ${this.some(2, () => this.pick("", "-") + this.field()).join(", ")}`,
      () => `head ${this.pick(3, 1, 8, 0)}`,
      () => `dedup ${this.some(2, () => this.field()).join(", ")}`,
      () => this.adding(["p", "q"], `parse ${this.isOpen ? this.pick("msg", "") : this.field()} ${pattern()}`),
      () => this.closing(made, `stats ${figures()}`),
      () => this.closing(made, `fields ${this.list(3, "c", made, () => this.field())}`),
      () => {
        const stage = `top ${this.pick(2, 10)} ${keys()}`;
        return this.closing([...made, "count", "percent"], stage);
      },
      () => {
        if (!this.names.includes("time")) return "head 5";
        const stage = `timechart span=${this.pick("5m", "1d")} ${figures()} by ${this.list(1, "g", made, () => this.field())}`;
        return this.closing(["time", ...made], stage);
      },
    );
  }
}

/** Valid text, with one to four stages, over the keys of `planEntry`. */
export const planText = fc
  .array(fc.nat(27_719), { minLength: 120, maxLength: 120 })
  .map((choices) => new PlanWriter(choices).plan());
