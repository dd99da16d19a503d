import { IconColumns3, IconSearch } from "@tabler/icons-react";
import type { Language } from "./props.ts";

interface Wording {
  Icon: typeof IconSearch;
  placeholder: string;
  history: string;
  help: string;
}

/** What differs between the two boxes. */
export const WORDING: Readonly<Record<Language, Wording>> = {
  Query: {
    Icon: IconSearch,
    placeholder: "Search text, filter or count: severity >= warn | top service",
    history: "Recent searches",
    help: "Search syntax",
  },
  Fields: { Icon: IconColumns3, placeholder: "time, severity, body", history: "Recent columns", help: "Column syntax" },
};
