// A read-only page on loopback that shows a paper run as it goes.
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { isLocalRequest, listenLocally } from "../../support/listen.node.js";
import type { Page } from "../page.js";
import { pageHtml, pageJson } from "./html.js";

const LINGER_MS = 1500;
const DATA_PATH = "/page.json";

export async function serveDashboard(
  port: number,
  current: () => Page,
): Promise<{ url: string; close(): Promise<void> }> {
  let askedAt = -Infinity;
  const server = createServer((request, response) => {
    const reply = (status: number, type: string, body: string) => {
      response.writeHead(status, {
        "content-type": `${type}; charset=utf-8`,
        "cache-control": "no-store",
        "x-content-type-options": "nosniff",
        "x-frame-options": "DENY",
      });
      response.end(body);
    };
    askedAt = performance.now();
    const path = request.url?.split("?")[0];
    // A foreign Host is how another site would reach this one, by rebinding its own name.
    if (!isLocalRequest(request.headers))
      reply(403, "text/plain", "Open the dashboard at 127.0.0.1.\n");
    else if (request.method !== "GET" && request.method !== "HEAD")
      reply(405, "text/plain", "The dashboard is read-only.\n");
    else if (path === "/")
      reply(200, "text/html", pageHtml({ ...current(), refreshFrom: DATA_PATH }));
    else if (path === DATA_PATH) reply(200, "application/json", pageJson(current()));
    else reply(404, "text/plain", "There is no such page.\n");
  });
  return {
    url: `http://127.0.0.1:${await listenLocally(server, port)}/`,
    async close() {
      // A page that is open gets to see how the run ended.
      if (performance.now() - askedAt < 2 * LINGER_MS) await sleep(LINGER_MS);
      server.close().closeAllConnections();
    },
  };
}
