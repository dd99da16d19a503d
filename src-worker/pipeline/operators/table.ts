import { containerParser } from "./container-parser.ts";
import { csvParser } from "./csv-parser.ts";
import { dedupe } from "./dedupe.ts";
import { add, assignKeys, copy, flatten, move, remove, retain } from "./field-edits.ts";
import { dropOutput, filter, noop, router, stdout } from "./flow.ts";
import { keyValueParser } from "./key-value-parser.ts";
import type { OperatorType } from "./operator.ts";
import { recombine } from "./recombine.ts";
import { severityParser } from "./severity-parser.ts";
import { snmpTrapFilter } from "./snmp-trap-filter.ts";
import { snmpTrapParser } from "./snmp-trap-parser.ts";
import { syslogParser } from "./syslog-parser.ts";
import { regexReplace, sanitizeUtf8, unquote } from "./text-edits.ts";
import { jsonArrayParser, jsonParser, regexParser } from "./text-parsers.ts";
import { timeParser } from "./time-parser.ts";
import { scopeNameParser, traceParser } from "./trace-parser.ts";
import { uriParser } from "./uri-parser.ts";

/** Every operator, by the heading that the wizard lists it under. */
export const OPERATOR_GROUPS: Readonly<Record<string, Readonly<Record<string, OperatorType>>>> = {
  Parse: {
    json_parser: jsonParser,
    regex_parser: regexParser,
    key_value_parser: keyValueParser,
    csv_parser: csvParser,
    json_array_parser: jsonArrayParser,
    uri_parser: uriParser,
    syslog_parser: syslogParser,
    container: containerParser,
    snmp_trap_parser: snmpTrapParser,
    time_parser: timeParser,
    severity_parser: severityParser,
    trace_parser: traceParser,
    scope_name_parser: scopeNameParser,
  },
  Change: {
    add,
    copy,
    move,
    remove,
    retain,
    flatten,
    assign_keys: assignKeys,
    regex_replace: regexReplace,
    unquote,
    sanitize_utf8: sanitizeUtf8,
  },
  Flow: {
    filter,
    snmp_trap_filter: snmpTrapFilter,
    dedupe,
    recombine,
    router,
    noop,
    stdout,
    drop_output: dropOutput,
  },
};

export const OPERATORS: ReadonlyMap<string, OperatorType> = new Map(
  Object.values(OPERATOR_GROUPS).flatMap((group) => Object.entries(group)),
);
