import { appendFile, writeFile } from "node:fs/promises";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";

const CARD = "4929770058203716";
/** Enough of the card to give it away, which the escaped line also spells out. */
const TAIL = CARD.slice(-8);

const LINES = [
  `2026-01-15T09:30:00Z INFO paid with ${CARD}`,
  `{"time":"2026-01-15T09:30:01Z","level":"error","msg":"declined","card":${CARD}}`,
  `{"time":"2026-01-15T09:30:02Z","level":"warn","msg":"escaped","card":"\\u0034${CARD.slice(1)}"}`,
  `2026-01-15T09:30:03Z INFO coloured ${CARD.slice(0, 8)}\x1b[31m${TAIL}\x1b[0m`,
];

test("no response or frame that the browser gets holds a masked secret", async ({ page, context, serve }, info) => {
  const [log, source] = [info.outputPath("pay.log"), info.outputPath("pay.json")];
  await writeFile(log, `${LINES.join("\n")}\n`);
  const masking = [{ text: "\\d{16}", placeholder: "[card]" }];
  await writeFile(source, JSON.stringify({ slug: "pay", include: [log], masking }));
  const gateway = await serve({ args: ["--source", source] });

  const received: Promise<string>[] = [];
  context.on("response", (response) => received.push(response.text().catch(() => "")));
  page.on("websocket", (socket) =>
    socket.on("framereceived", ({ payload }) => received.push(Promise.resolve(payload.toString()))),
  );

  const explorer = new Explorer(page);
  await explorer.open(gateway.url, "pay", { from: "all", to: "all", live: "true" });
  await appendFile(log, `2026-01-15T09:30:04Z INFO later ${CARD}\n`);
  await explorer.expectCount(5);
  expect(await explorer.legend()).toMatchObject({ ERROR: 1, WARN: 1 });
  await explorer.search('card = "[card]"');
  expect(await explorer.count()).toBe(2);
  await explorer.rows.first().click();
  await expect(explorer.details).toContainText("[card]");
  expect(await explorer.exportAs("NDJSON")).not.toContain(TAIL);
  await explorer.search(`"${CARD.slice(0, 6)}"`);
  expect(await explorer.count()).toBe(0);

  const traffic = (await Promise.all(received)).join("\n");
  // Seeing the rows here shows that the search below could find the secret.
  expect(traffic).toContain("paid with [card]");
  expect(traffic).toContain("later [card]");
  expect(traffic.includes(TAIL)).toBe(false);
});
