/** A number whose digits a JavaScript number would change: `9007199254740993`, `19.90`, `1e400`. */
export class ExactNumber {
  constructor(readonly text: string) {}
}

export type Value = null | boolean | number | ExactNumber | string | Value[] | ValueMap;

/** Keys come from logs, so read them with `getKey` and write them with `setKey`. */
export interface ValueMap {
  [key: string]: Value;
}

/** `text` must be a JSON number. */
export function numberFromText(text: string): number | ExactNumber {
  const number = Number(text);
  return String(number) === text ? number : new ExactNumber(text);
}

export function isMap(value: Value | undefined): value is ValueMap {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
}

export function getKey(map: ValueMap, key: string): Value | undefined {
  return Object.hasOwn(map, key) ? map[key] : undefined;
}

export function setKey(map: ValueMap, key: string, value: Value): void {
  if (key === "__proto__") {
    Object.defineProperty(map, key, { value, enumerable: true, writable: true, configurable: true });
  } else {
    map[key] = value;
  }
}
