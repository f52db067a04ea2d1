import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import type { components } from "./couponry.js";

export type Envelope = components["schemas"]["Envelope"];

/** Returns the event in a request. It throws unless Couponry signed the body with the secret. */
export function verified(secret: string, body: string, header: (name: string) => unknown): Envelope {
  const names = ["webhook-id", "webhook-timestamp", "webhook-signature"];
  new Webhook(secret).verify(body, Object.fromEntries(names.map((name) => [name, String(header(name))])));
  return JSON.parse(body); // the signature vouches for its shape
}

/** Receives events on loopback. Couponry makes the secret once it has the URL, so the secret is asked for later. */
export async function listen(secret: () => string, handle: (event: Envelope) => void) {
  const server = createServer(async (request, response) => {
    let event: Envelope;
    try {
      event = verified(secret(), await text(request), (name) => request.headers[name]);
    } catch {
      response.writeHead(400).end();
      return;
    }
    response.end(() => handle(event));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const address = server.address();
  if (address === null || typeof address === "string") throw new Error("the server has no port");
  return { url: `http://127.0.0.1:${address.port}`, close: () => server.close() };
}
