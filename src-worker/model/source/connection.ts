import * as z from "zod";
import { SECRET_KEYS, type SecretKey, SOURCE_KINDS } from "../kinds/kinds.ts";
import { shapeOf } from "./kind-keys.ts";

export { SECRET_KEYS, type SecretKey };

/** How to reach a back end. Each kind uses some of these keys. */
export const connectionSettingsSchema = z.strictObject(shapeOf(SOURCE_KINDS, "connection"));

export type ConnectionSettings = z.output<typeof connectionSettingsSchema>;

export function withoutSecrets(settings: ConnectionSettings): ConnectionSettings {
  const visible = { ...settings };
  for (const key of SECRET_KEYS) delete visible[key];
  return visible;
}
