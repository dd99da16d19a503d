import { getKey, setKey, type ValueMap } from "../../model/value.ts";
import { fail } from "../failure.ts";
import { defineParser } from "./parser.ts";

// `URL` would rewrite what it reads: it drops a default port, resolves `..` and needs a base for a bare path.
const URI = /^(?:([a-z][a-z\d+.-]*):)?(?:\/\/([^/?#\s]*))?(\/[^?#\s]*)?(?:\?([^#\s]*))?(?:#\S*)?$/i;
const HOST_AND_PORT = /^(?:\[([^\]]*)\]|([^:]*))(?::(\d*))?$/;

function queryOf(search: string): ValueMap {
  const query: ValueMap = {};
  for (const [name, value] of new URLSearchParams(search)) {
    const values = getKey(query, name);
    if (Array.isArray(values)) values.push(value);
    else setKey(query, name, [value]);
  }
  return query;
}

export const uriParser = defineParser(
  "Splits a URI into scheme, user, host, port, path and query",
  {},
  () => (text) => {
    const [whole, scheme, authority = "", path, search] = URI.exec(text) ?? [];
    if (!whole) fail("the text is not a URI, a path, or a query that starts with ?");
    const userEnd = authority.lastIndexOf("@");
    const [, address, name, port] =
      HOST_AND_PORT.exec(authority.slice(userEnd + 1)) ?? fail("the port is not a number");
    const user = authority.slice(0, Math.max(0, userEnd)).split(":")[0];
    const parts = {
      scheme: scheme?.toLowerCase(),
      user,
      host: address ?? name,
      port,
      path,
      query: search && queryOf(search),
    };
    return Object.fromEntries(Object.entries(parts).filter(([, part]) => part)) as ValueMap;
  },
);
