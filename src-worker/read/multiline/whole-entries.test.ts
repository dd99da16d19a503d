import { expect, test } from "vitest";
import { textsOf } from "../../testing/read.ts";

// As these programs wrote them.
test.each<[string, ...string[]]>([
  [
    "PostgreSQL 15",
    "2026-12-25 10:31:07.259 UTC [2834] LOG:  database system is ready to accept connections",
    '2026-12-25 10:31:07.446 UTC [2843] postgres@postgres ERROR:  duplicate key value violates unique constraint "users_pkey"\n' +
      "2026-12-25 10:31:07.446 UTC [2843] postgres@postgres DETAIL:  Key (id)=(1) already exists.\n" +
      "2026-12-25 10:31:07.446 UTC [2843] postgres@postgres STATEMENT:  insert into users\n" +
      "\tvalues (1)",
    "2026-12-25 10:31:07.447 UTC [2843] postgres@postgres ERROR:  function lenght(integer) does not exist at character 8\n" +
      "2026-12-25 10:31:07.447 UTC [2843] postgres@postgres HINT:  No function matches the given name and argument types. You might need to add explicit type casts.\n" +
      "2026-12-25 10:31:07.447 UTC [2843] postgres@postgres STATEMENT:  select lenght(1)",
    '2026-12-25 10:31:07.449 UTC [2843] postgres@postgres ERROR:  column "nope" does not exist at character 8\n' +
      "2026-12-25 10:31:07.449 UTC [2843] postgres@postgres QUERY:  SELECT nope from users\n" +
      "2026-12-25 10:31:07.449 UTC [2843] postgres@postgres CONTEXT:  PL/pgSQL function inline_code_block line 1 at PERFORM\n" +
      "2026-12-25 10:31:07.449 UTC [2843] postgres@postgres STATEMENT:  do $$ begin perform nope from users; end $$",
    "2026-12-25 10:31:07.452 UTC [2834] LOG:  received fast shutdown request",
  ],
  [
    "Python behind journalctl's prefixes",
    "2026-01-15T09:30:00.000137+0000 web1 systemd[1]: Started Shop.",
    "2026-01-15T09:30:00.000274+0000 web1 shop[12]: ERROR:root:job failed\n" +
      "2026-01-15T09:30:00.000411+0000 web1 shop[12]: Traceback (most recent call last):\n" +
      '2026-01-15T09:30:00.000548+0000 web1 shop[12]:   File "<string>", line 2, in <module>\n' +
      "2026-01-15T09:30:00.000685+0000 web1 shop[12]: KeyError: 'to'\n" +
      "2026-01-15T09:30:00.000822+0000 web1 shop[12]: The above exception was the direct cause of the following exception:\n" +
      "2026-01-15T09:30:00.000959+0000 web1 shop[12]: Traceback (most recent call last):\n" +
      '2026-01-15T09:30:00.001096+0000 web1 shop[12]:   File "<string>", line 4, in <module>\n' +
      "2026-01-15T09:30:00.001233+0000 web1 shop[12]: RuntimeError: no mail",
    "2026-01-15T09:30:00.001370+0000 web1 bot[13]: ready on\n" +
      "                                              two lines",
    "2026-01-15T09:30:00.001507+0000 web1 systemd[1]: shop.service: Failed with result 'exit-code'.",
  ],
  [
    "Python, with an exception's message of several lines",
    "2026-12-25 10:40:56,173 ERROR root: failed\n" +
      "Traceback (most recent call last):\n" +
      '  File "/srv/t.py", line 3, in <module>\n' +
      "ValueError: 2 validation errors for Order\n" +
      "name\n" +
      "  field required\n" +
      "3 is not a size\n" +
      "limit=4",
    "2026-12-25 10:40:56,175 INFO root: next",
  ],
])("an entry of %s stays whole", (_, ...entries) => {
  expect(textsOf(entries.join("\n"))).toEqual(entries);
});

test.each<[string, ...string[]]>([
  [
    "PostgreSQL through syslog",
    "Jan 15 09:30:00 web1 postgres[7]: [9-1] ERROR:  no table\n" +
      "Jan 15 09:30:00 web1 postgres[7]: [9-2] STATEMENT:  select *\n" +
      "Jan 15 09:30:00 web1 postgres[7]: [9-3] #011from x",
    "Jan 15 09:30:00 web1 postgres[7]: [10-1] LOG:  done",
  ],
  [
    "PostgreSQL on RDS",
    "2026-01-15 09:30:00 UTC::@:[7]:ERROR:  no table\n" + "2026-01-15 09:30:00 UTC::@:[7]:HINT:  make one",
  ],
  [
    "Java behind syslog's prefix",
    "Jan 15 09:30:00 web1 shop[7]: INFO started",
    "Jan 15 09:30:00 web1 shop[7]: ERROR no stock\n" +
      "Jan 15 09:30:00 web1 shop[7]: java.io.IOException: closed\n" +
      "Jan 15 09:30:00 web1 shop[7]: #011at a.B.c(B.java:1)\n" +
      "Jan 15 09:30:00 web1 shop[7]: Caused by: a.Fault: x\n" +
      "Jan 15 09:30:00 web1 shop[7]: #011... 3 more",
    "Jan 15 09:30:00 web1 shop[7]: INFO next",
  ],
  [
    "Java's standard error in WildFly",
    "09:30:00,120 ERROR [stderr] (task-1) java.io.IOException: closed\n" +
      "09:30:00,121 ERROR [stderr] (task-1) \tat a.B.c(B.java:1)",
  ],
  [
    "Node on Heroku, after an unrelated line",
    "2026-01-15T09:30:00.1+00:00 app[web.1]: listening",
    "2026-01-15T09:30:00.2+00:00 app[web.1]: TypeError: cart is null\n" +
      "2026-01-15T09:30:00.2+00:00 app[web.1]:     at add (/srv/cart.js:4:1)\n" +
      "2026-01-15T09:30:00.2+00:00 app[web.1]:     at /srv/a.js:1:2",
  ],
  [
    "Go behind syslog's prefix",
    "Jan 15 09:30:00 web1 shop[7]: panic: boom\n" +
      "Jan 15 09:30:00 web1 shop[7]: goroutine 1 [running]:\n" +
      "Jan 15 09:30:00 web1 shop[7]: main.main()\n" +
      "Jan 15 09:30:00 web1 shop[7]: #011/src/main.go:9 +0x1d",
  ],
  [
    "a crash after a line that reports no trouble",
    "Jan 15 09:30:00 web1 shop[7]: started",
    "Jan 15 09:30:00 web1 shop[7]: Traceback (most recent call last):\n" +
      'Jan 15 09:30:00 web1 shop[7]:   File "a.py", line 1\n' +
      "Jan 15 09:30:00 web1 shop[7]:     run()\n" +
      "Jan 15 09:30:00 web1 shop[7]: OSError: full",
    "Jan 15 09:30:00 web1 shop[7]: OSError: again",
  ],
  [
    "Rails with a request's tag",
    "F, [2026-01-15T09:30:00.3 #12] FATAL -- : [1b12]\n" +
      "[1b12] NoMethodError (total):\n" +
      "[1b12]\n" +
      "[1b12] app/cart.rb:4:in `show'",
    "[cd34] other",
  ],
  [
    "MySQL's slow log",
    "# Time: 2026-01-15T09:30:00.3Z\n" +
      "# User@Host: a[a] @ b\n" +
      "# Query_time: 3.1\n" +
      "SET timestamp=1768469397;\n" +
      "SELECT\n" +
      "1;",
    "# User@Host: a[a] @ b\n" + "SELECT 2;",
    "mysqld, Version: 8.0.36 (Source). started with:",
  ],
  [
    "a report below an error",
    "2026-01-15T09:30:00.1Z ERROR 1 --- [main] Reporter : \n" +
      "\n" +
      "*****\n" +
      "APPLICATION FAILED TO START\n" +
      "\n" +
      "1. Free the port",
    "2026-01-15T09:30:01.1Z  INFO 1 --- [main] App : bye",
  ],
  [
    "ClickHouse's frames",
    "2026.01.15 09:30:01.1 [ 49 ] {} <Information> q: Stack trace\n" +
      "\n" +
      "0. DB::Exception() @ 0x0c5e\n" +
      "10. DB::run() @ 0x0d11",
  ],
  ["a .NET message that starts with a date", "warn: Shop.Db[3]\n" + "      2025-12-01 08:00:00 was the last backup"],
])("%s stays whole", (_, ...entries) => {
  expect(textsOf(entries.join("\n"))).toEqual(entries);
});

test.each<[string, ...string[]]>([
  ["another process's detail", "2026-01-15 09:30:00 UTC [77] ERROR:  a", "2026-01-15 09:30:00 UTC [78] DETAIL:  b"],
  [
    "exceptions that no frames follow",
    "Jan 15 09:30:00 web1 shop[7]: failed",
    "Jan 15 09:30:00 web1 shop[7]: TypeError: a",
    "Jan 15 09:30:00 web1 shop[7]: TypeError: b",
    "Jan 15 09:30:00 web1 shop[7]: at noon we retry",
  ],
  ["words that two messages share", "the job has failed", "the job Traceback (most recent call last):"],
  ["what a program prints after an ordinary entry", "2026-01-15 09:30:00 INFO started", "Listening on 80"],
  [
    "lines after an error that have a level or a time",
    "2026-01-15 09:30:00 ERROR a",
    "web | 2026-01-15 09:30:01 b",
    "2026-01-15 09:30:02 ERROR c",
    "worker level=info",
  ],
])("%s: not joined", (_, ...entries) => {
  expect(textsOf(entries.join("\n"))).toEqual(entries);
});

test("a container's line that comes well after an error is not the rest of its message", () => {
  const lines = ["00.0Z 2026-01-15 09:30:00 ERROR a", "00.0Z b", "00.9Z c"].map((line) => `2026-01-15T09:30:${line}\n`);
  expect(textsOf(lines.join(""), { framing: "timestamped" })).toEqual(["2026-01-15 09:30:00 ERROR a\nb", "c"]);
});

test.each([
  ["2026-01-15 09:30:00.100 UTC [77] ", "LOG:  ready", ["ERROR:  a", "DETAIL:  b"]],
  [
    "2026-01-15 09:30:00.100 77 ERROR nova ",
    "up",
    ["failed", "Traceback (most recent call last):", '  File "a", line 1', "OSError"],
  ],
])("an entry behind %j stays whole deep in a file", (prefix, filler, lines) => {
  const entry = lines.map((line) => prefix + line).join("\n");
  expect(textsOf(`${prefix}${filler}\n`.repeat(20_000) + entry).at(-1)).toBe(entry);
});
