import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../../testing/scratch-folder.ts";
import { ChunkedBody } from "./chunked-body.ts";
import { DockerClient } from "./client.ts";

async function clientOf(answer) {
  const server = createServer(answer).listen(join(scratchFolder(), "engine.sock"));
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return new DockerClient({ address: `unix://${server.address()}` });
}

async function read(client, pieces = [], signal = new AbortController().signal) {
  for await (const piece of client.bulk("/logs", { since: 1 }, signal)) pieces.push(piece.toString());
  return pieces.join("");
}

test("chunks give the same data wherever the reads cut them", () => {
  const chunks = fc.array(fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 300 }), fc.constantFrom("", ";a=b")));
  fc.assert(
    fc.property(chunks, fc.array(fc.nat(2000)), (parts, cuts) => {
      const framed = parts.flatMap(([data, extension]) => [
        `${data.length.toString(16).toUpperCase()}${extension}\r\n`,
        data,
        "\r\n",
      ]);
      const reply = Buffer.concat([...framed, "0\r\n\r\n"].map((part) => Buffer.from(part)));
      const edges = [0, ...cuts.toSorted((a, b) => a - b), 1e6];
      const body = new ChunkedBody();
      const decoded = edges.slice(1).map((end, index) => body.decode(reply.subarray(edges[index], end)));
      expect(Buffer.concat(decoded)).toEqual(Buffer.concat(parts.map(([data]) => data)));
      expect(body.ended).toBe(true);
    }),
  );
});

test.each(["\r\n", "zz\r\n", `${"f".repeat(20)}\r\n`])("%j is not a chunk's size", (line) => {
  expect(() => new ChunkedBody().decode(Buffer.from(line))).toThrow("malformed");
});

test("a reply of many small chunks and a few huge ones comes whole, from one request", async () => {
  const lines = Array.from({ length: 20_000 }, (_, n) => `${n} ${"x".repeat(n % 9000 === 1 ? 3e6 : 100)}\n`);
  const urls = [];
  const client = await clientOf((request, response) => {
    urls.push(request.url);
    for (const line of lines) response.write(line);
    response.end();
  });
  expect((await read(client)) === lines.join("")).toBe(true);
  expect(urls).toEqual(["/logs?since=1"]);
});

test("a reply that is cut short gives what came, and then fails", async () => {
  const client = await clientOf((_, response) => response.write("first\n", () => response.destroy()));
  const pieces = [];
  await expect(read(client, pieces)).rejects.toThrow("cut short");
  expect(pieces.join("")).toBe("first\n");
});

test("a reply that is not in chunks, a refusal and a missing socket are left to the usual client", async () => {
  expect(await read(await clientOf((_, response) => response.end("whole\n")))).toBe("whole\n");
  const refusing = await clientOf((_, response) => response.writeHead(404).end('{"message":"no such container"}'));
  await expect(read(refusing)).rejects.toThrow("Docker says: no such container");
  const nowhere = new DockerClient({ address: `unix://${join(scratchFolder(), "engine.sock")}` });
  await expect(read(nowhere)).rejects.toThrow("there is no such socket");
});

test("cancelling closes the connection to an engine that is silent", async () => {
  const cancel = new AbortController();
  const closings = [];
  const client = await clientOf((_, response) => {
    closings.push(once(response, "close"));
    response.write("first\n", () => cancel.abort());
  });
  await expect(read(client, [], cancel.signal)).rejects.toMatchObject({ name: "AbortError" });
  expect(await Promise.all(closings)).toHaveLength(1);
});
