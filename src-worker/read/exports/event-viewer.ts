import { type Export, type ExportedRecord, jsonOfPairs, MarkedRecords } from "./export.ts";

const NAMESPACE = "http://schemas.microsoft.com/win/2004/08/events/event";
/** By number. The Security log's events all have 0. */
const LEVELS = ["Information", "Critical", "Error", "Warning", "Information", "Verbose"];
const ENTITIES: Readonly<Record<string, string>> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };
const OPENING_TAG = /<(?:\w+:)?(\w+)\b([^<>]*)>([^<]*)/g;
const ATTRIBUTE = /\s([\w:]+)=(?:"([^"]*)"|'([^']*)')/g;
/** What stands before the first event and after the last. */
const DOCUMENT_TAGS = /<\?xml[^<>]*>|<\/?Events>/g;
/** The attributes that stand for their whole element, by the names that `Get-WinEvent` gives them. */
const ATTRIBUTE_NAMES: ReadonlyMap<string, string> = new Map([
  ["Provider.Name", "ProviderName"],
  ["TimeCreated.SystemTime", "TimeCreated"],
]);

function unescapeXml(text: string): string {
  return text.replace(
    /&(?:(lt|gt|amp|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g,
    (whole, name?: string, digits?: string) => {
      const code = Number(`0${digits}`);
      return name ? ENTITIES[name]! : code <= 0x10ffff ? String.fromCodePoint(code) : whole;
    },
  );
}

function section(event: string, name: string): string {
  const start = event.indexOf(`<${name}`);
  return start < 0 ? "" : event.slice(start, Math.max(start, event.indexOf(`</${name}>`, start)));
}

/** Every text and attribute. The schema's sections are flat, so nesting need not be followed. */
function* fieldsOf(xml: string): Generator<[string, string]> {
  for (const [, element = "", written = "", text = ""] of xml.matchAll(OPENING_TAG)) {
    let key = element;
    for (const [, name = "", double, single] of written.matchAll(ATTRIBUTE)) {
      const value = unescapeXml(double ?? single ?? "");
      if (element === "Data" && name === "Name") key = value;
      else if (!name.startsWith("xmlns")) yield [ATTRIBUTE_NAMES.get(`${element}.${name}`) ?? name, value];
    }
    if (text.trim() !== "") yield [key, unescapeXml(text)];
  }
}

function eventRecords(part: string): ExportedRecord[] {
  const end = part.indexOf("</Event>");
  const event = part.slice(0, Math.max(0, end));
  const system = new Map(fieldsOf(section(event, "System")));
  const rest = {
    text: (system.size > 0 ? part.slice(end + "</Event>".length) : part).replace(DOCUMENT_TAGS, "").trim(),
  };
  if (system.size === 0) return [rest];
  const data = [...fieldsOf(section(event, "EventData") || section(event, "UserData"))];
  const record = {
    TimeCreated: undefined,
    Message: new Map(fieldsOf(section(event, "RenderingInfo"))).get("Message"),
    ...Object.fromEntries(system),
    Level: LEVELS[Number(system.get("Level"))] ?? system.get("Level"),
    EventData: data.length > 0 ? (JSON.parse(jsonOfPairs(data)) as unknown) : undefined,
  };
  return [{ text: JSON.stringify(record) }, rest];
}

/** As Event Viewer saves it, and as `wevtutil qe` prints it, with no element around the events. */
export const eventXml: Export = {
  name: "Windows events as XML",
  sample:
    `<?xml version="1.0"?>\r\n<Events><Event xmlns='${NAMESPACE}'><System><Provider Name='Shop'/><Level>2</Level>` +
    "<TimeCreated SystemTime='2026-01-15T09:30:00.1000000Z'/></System><EventData><Data>hello</Data></EventData></Event></Events>",
  nearMiss: '<Event name="click"/>',
  recognises: (head) =>
    /^(?:\s*<\?xml[^>]*>)?(?:\s*<Events>)?\s*<Event xmlns=["']([^"']*)/.exec(head)?.[1] === NAMESPACE,
  open: ({ records }) => new MarkedRecords("<Event xmlns=", eventRecords, records),
};
