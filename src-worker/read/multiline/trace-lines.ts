import { hasText, isLetter, SPACE, TAB } from "../ascii.ts";

/**
 * What a line can be to a stack trace.
 * - `frame` ties the lines since the exception to their entry.
 * - `traceback` and `link` go on with the entry before them; after a `traceback`, the exception comes last.
 * - `tail` goes on with a trace, and is an ordinary line anywhere else.
 * - `exception` names a class with its package; `error` is a bare name, which an ordinary line might also start with.
 * - `call` is the first of the two lines of a Go frame.
 * - `crash` starts an entry of its own.
 */
export type TraceRole = "frame" | "traceback" | "link" | "tail" | "exception" | "error" | "call" | "crash";

/** The first that matches counts. Each pattern starts with `^` and has no flags. */
export const TRACE_LINES: readonly { role: TraceRole; pattern: RegExp; sample: string }[] = [
  { role: "frame", pattern: /^\s+at \S/, sample: "\tat shop.Cart.add(Cart.java:41)" },
  { role: "frame", pattern: /^at \S+ ?\(.*\)/, sample: "at shop.Cart.add(Cart.java:41)" },
  { role: "frame", pattern: /^\s*\.\.\. ?\d+ (?:more|common frames|lines)/, sample: "\t... 12 more" },
  { role: "frame", pattern: /^\s+File "/, sample: '  File "cart.py", line 41, in add' },
  { role: "frame", pattern: /^\s+\S+\.(?:go|s):\d+/, sample: "\t/src/shop/cart.go:41 +0x1d" },
  { role: "frame", pattern: /^\s+from \S+:\d+/, sample: "\tfrom cart.rb:41:in 'add'" },
  { role: "frame", pattern: /^\s*---(?:> | End of )/, sample: " ---> System.IO.IOException: disk" },
  {
    role: "frame",
    pattern: /^#\d+ +(?:\{main\}|\S+\(\d+\): |\[internal function\]|0x[\da-f]+ )/,
    sample: "#0 /srv/cart.php(41): add()",
  },
  {
    role: "frame",
    pattern: /^(?:\S+ \([\w.]+\) )?\S+:\d+:in [`'][^']*'$/,
    sample: "rack (3.1.0) lib/rack/head.rb:15:in 'call'",
  },
  {
    role: "frame",
    pattern: /^\d+\. .* @ 0x[\da-f]+/,
    sample: "1. DB::executeQuery() @ 0x000000000d11 in /usr/bin/clickhouse",
  },
  { role: "traceback", pattern: /^Traceback \(most recent call last\):/, sample: "Traceback (most recent call last):" },
  { role: "link", pattern: /^Caused by:/, sample: "Caused by: java.io.IOException" },
  {
    role: "link",
    pattern: /^(?:During handling of the above exception|The above exception was the direct cause)/,
    sample: "During handling of the above exception, another exception occurred:",
  },
  { role: "link", pattern: /^(?:goroutine \d+ .*\]:$|\[signal SIG|runtime stack:$)/, sample: "goroutine 1 [running]:" },
  { role: "link", pattern: /^\[?(?:[Ss]tack ?(?:back)?[Tt]race|[Bb]acktrace)[:\]]\s*$/, sample: "stack backtrace:" },
  { role: "link", pattern: /^note: .*RUST_BACKTRACE/, sample: "note: run with `RUST_BACKTRACE=1` to see more" },
  { role: "link", pattern: /^ ?stack traceback:$/, sample: "stack traceback:" },
  {
    role: "link",
    pattern:
      /^(?:\*\* (?:\([\w.]+(?: from .*)?\) |Last (?:message|event) |When \w+ |Reason for |[{[])|Last message(?: \(from .*\))?: )/,
    sample: "** (KeyError) key :cart not found",
  },
  { role: "tail", pattern: /^(?:State: |Client #PID<|Function: [#&])/, sample: "State: %{cart: nil}" },
  {
    role: "tail",
    pattern: /^(?:exit status \d+$|Node\.js v\d|\.\.\..*frames elided|Next [\w\\]+: |"\} ?$)/,
    sample: "exit status 2",
  },
  {
    role: "crash",
    pattern: /^(?:Exception in thread |Unhandled [Ee]xception[.:]|thread '.*panicked at |Uncaught )/,
    sample: 'Exception in thread "main" java.lang.Error',
  },
  {
    role: "exception",
    pattern: /^(?:[\w$]+\.)+[\w$]*(?:Exception|Error|Throwable|Failure|Fault)[\w$]*(?::|$| \()/,
    sample: "java.lang.IllegalStateException: closed",
  },
  { role: "error", pattern: /^[\w:\\]*(?:Error|Exception)(?: \[\w+\])?(?::|$)/, sample: "TypeError: cart is null" },
  {
    role: "call",
    pattern: /^(?:created by \S+(?: in goroutine \d+)?|panic\(.*\)|[\w/%@~-]+\.[\w./%@~*()[\]{}-]+(?:\(.*\))?)$/,
    sample: "shop/cart.(*Cart).Add(0xc000010000, {0x1, 0x2})",
  },
];

/** Turns most lines away in one test. */
const ANY_TRACE_LINE = new RegExp(`^(?:${TRACE_LINES.map(({ pattern }) => pattern.source.slice(1)).join("|")})`);

export function traceRole(line: string): TraceRole | undefined {
  return ANY_TRACE_LINE.test(line) ? TRACE_LINES.find(({ pattern }) => pattern.test(line))?.role : undefined;
}

/** The frames of Java, JavaScript and Python, which `traceRole` would find too, without making a string of each. */
export function isUsualFrame(bytes: Uint8Array, start: number, end: number): boolean {
  let at = start;
  while (at < Math.min(end, start + 16) && (bytes[at] === TAB || bytes[at] === SPACE)) at++;
  const isAt = hasText("at ", bytes, at, end - 1) && isLetter(bytes[at + 3]!);
  return at > start && (isAt || hasText('File "', bytes, at, end));
}
