import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { InputError, messageOf } from "./errors.js";

/** Listens on loopback only, and returns the port; 0 asks for any free one. */
export async function listenLocally(server: Server, port: number): Promise<number> {
  try {
    await once(server.listen(port, "127.0.0.1"), "listening");
  } catch (error) {
    throw new InputError(
      `Cannot listen on port ${port} (${messageOf(error)}). Choose another port.`,
    );
  }
  return (server.address() as AddressInfo).port;
}

/** Whether a request came by a loopback name, and not from some other site's page. */
export function isLocalRequest({ host = "", origin }: { host?: string; origin?: string }): boolean {
  return (
    /^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(host) &&
    (origin === undefined || origin === `http://${host}`)
  );
}
