import { randomBytes } from "node:crypto";
import { text } from "node:stream/consumers";
import * as z from "zod";
import { checked } from "../api/body.ts";
import { COMMAND_LINE, recordEvent } from "../catalog/audit.ts";
import { openCatalog } from "../catalog/catalog.ts";
import { loadSettings } from "../settings/load.ts";
import type { Flags } from "../settings/options.ts";
import { hashPassword, makeAdmin, passwordSchema, usernameSchema } from "./credentials.ts";

export async function runAdmin(name: string, flags: Flags & { passwordStdin?: boolean }): Promise<void> {
  const settings = await loadSettings(flags);
  const { username, password } = checked(z.object({ username: usernameSchema, password: passwordSchema }), {
    username: name,
    password: flags.passwordStdin
      ? (await text(process.stdin)).replace(/\r?\n$/, "")
      : randomBytes(15).toString("base64url"),
  });
  const hash = await hashPassword(password);
  const catalog = await openCatalog(settings);
  try {
    await catalog.write(async (store) => {
      await makeAdmin(store, username, hash);
      await recordEvent(store, { ...COMMAND_LINE, action: "setup", target: username });
    });
  } finally {
    catalog.close();
  }
  console.log(`${username} is an admin of ${settings.dataDir}.`);
  if (!flags.passwordStdin) console.log(`Password: ${password}`);
}
