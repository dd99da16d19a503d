import type { Page } from "@playwright/test";
import { callApi, type GatewayProcess } from "../../support/gateway-process.ts";

export const PASSWORD = "a long test password";

type Api = <Reply = { id: string }>(method: string, path: string, body?: unknown) => Promise<Reply>;

export function setupLink(gateway: GatewayProcess): string {
  return /Create the first admin at (\S+)/.exec(gateway.output())![1]!;
}

/** The `Cookie` header of the session that `auth/sign-in` or `auth/setup` starts. */
export async function sessionFrom(url: string, route: "sign-in" | "setup", body: object): Promise<string> {
  const response = await fetch(`${url}api/v1/auth/${route}`, {
    method: "POST",
    body: JSON.stringify({ password: PASSWORD, ...body }),
  });
  if (!response.ok) throw new Error(await response.text());
  return response.headers.getSetCookie()[0]!.split(";")[0]!;
}

/** Creates the user `admin`, and calls the API as them. */
export async function firstAdmin(gateway: GatewayProcess): Promise<Api> {
  const cookie = await sessionFrom(gateway.url, "setup", {
    token: setupLink(gateway).split("#")[1],
    username: "admin",
  });
  return (method, path, body) => callApi(gateway.url, method, path, body, { cookie });
}

export async function signIn(page: Page, username: string, password = PASSWORD): Promise<void> {
  await page.getByLabel("User name or email").fill(username);
  await page.getByLabel("Password", { exact: true }).fill(password);
  await page.keyboard.press("Enter");
}

export function logLine(message: string): string {
  return `${new Date().toISOString()} ${message}\n`;
}
