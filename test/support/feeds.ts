// Feeds on loopback, and ways to run against them.
import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";
import { WebSocketServer } from "ws";
import { serve } from "../../src/feeds/replay/server.js";
import { cli } from "./cli.js";
import { parseCsv } from "./files.js";
import { runPaper } from "./run.js";

export async function served(market, options = {}) {
  const server = await serve(market, { port: 0, ...options });
  onTestFinished(server.close);
  return `ws://127.0.0.1:${server.port}`;
}

/**
 * A scripted server. `onSocket(client, count)` plays each connection; `onRequest(url, request)`
 * answers REST with a body, or with `{ status, headers, body }`.
 */
export async function mockServer(
  onSocket,
  onRequest = () => ({ status: 404, body: {} }),
  socketOptions = {},
) {
  const requests = [];
  const http = createServer((request, response) => {
    const url = new URL(request.url, "http://127.0.0.1");
    requests.push({ url, at: Date.now(), headers: request.headers });
    const answer = onRequest(url, request);
    const { status, headers, body } = answer.status ? answer : { status: 200, body: answer };
    response.writeHead(status, headers).end(JSON.stringify(body));
  });
  const server = new WebSocketServer({ server: http, ...socketOptions });
  const received = [];
  let count = 0;
  server.on("connection", (socket, request) => {
    socket.on("error", () => {}).on("message", (data) => received.push(JSON.parse(data)));
    const send = (...messages) => {
      for (const message of messages)
        socket.send(typeof message === "string" ? message : JSON.stringify(message));
    };
    const next = async () => JSON.parse((await once(socket, "message"))[0]);
    onSocket({ socket, send, next, path: request.url }, count++);
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of server.clients) socket.terminate();
    http.close().closeAllConnections();
  });
  const host = `127.0.0.1:${http.address().port}`;
  return {
    url: `ws://${host}`,
    flags: ["--ws-url", `ws://${host}`, "--rest-url", `http://${host}`],
    received,
    requests,
  };
}

/** A feed on the protocol that greets, and then sends what `script` gives for each connection. */
export const scriptedFeed = (symbols, script, socketOptions) =>
  mockServer(
    async (client, count) => {
      const request = await client.next();
      client.send({ type: "hello", symbols });
      client.send(...((await script({ ...client, request }, count)) ?? []));
    },
    undefined,
    socketOptions,
  );

/** Returns the notices. */
export async function paperInProcess({ url, db, strategy, options = {}, stopAfter = Infinity }) {
  const stop = new AbortController();
  const notices = [];
  await runPaper({
    ...options,
    db,
    strategy,
    feed: url,
    signal: stop.signal,
    onStep: (step) => step.closed.period >= stopAfter && stop.abort(),
    onNotice: (text) => notices.push(text),
  });
  return notices.join("\n");
}

export const exportText = async (cwd, table, ...flags) =>
  (await cli(["export", "p.db", table, ...flags], { cwd })).stdout;
export const exported = async (...args) => parseCsv(await exportText(...args));
