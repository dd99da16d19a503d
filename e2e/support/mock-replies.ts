import type { Page } from "@playwright/test";
import { getResponse, type RequestHandler } from "msw";

/** Answers the API calls of the page and its worker with msw handlers. What they leave unanswered reaches the gateway. */
export async function mockReplies(page: Page, handlers: RequestHandler[]): Promise<void> {
  await page.context().route("**/api/v1/**", async (route) => {
    const sent = route.request();
    const reply = await getResponse(handlers, new Request(sent.url(), { method: sent.method() }));
    if (!reply) return route.continue();
    if (reply.type === "error") return route.abort();
    const body = Buffer.from(await reply.arrayBuffer());
    return route.fulfill({ status: reply.status, headers: Object.fromEntries(reply.headers), body });
  });
}
