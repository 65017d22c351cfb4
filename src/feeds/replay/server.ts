// Publishes a market on the feed protocol. Each client gets its own replay, at its own pace.
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import { setImmediate as breathe, setTimeout as sleep } from "node:timers/promises";
import { type WebSocket, WebSocketServer } from "ws";
import type { Market } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import { isLocalRequest, listenLocally } from "../../support/listen.node.js";
import { DAY_MS } from "../../support/time.js";
import * as wire from "../connection/wire.js";
import { replayMessages, type Subscription } from "./messages.js";

const HIGH_WATER_BYTES = 1 << 16;
const SUBSCRIBE_MS = 10_000;
const HEARTBEAT_MS = 5000;
const TURN_MS = 5;
const LONG_GAP_MS = 30 * DAY_MS;

export interface ServeOptions {
  readonly port: number;
  /** Bars a second for each client; by default, as fast as it reads. */
  readonly rate?: number;
  readonly ticks?: boolean;
}

function fallsToZero(market: Market): boolean {
  for (const { prices } of market.blocks()) if (prices.includes(0)) return true;
  return false;
}

export async function serve(market: Market, options: ServeOptions) {
  if (options.ticks && fallsToZero(market))
    throw new InputError(
      `${market.name} has an asset that falls to 0, which no tick can say. Serve it without --ticks.`,
    );
  const http = createServer((_, response) =>
    response.writeHead(426).end("This is a WebSocket feed.\n"),
  );
  const port = await listenLocally(http, options.port);
  const server = new WebSocketServer({
    server: http,
    maxPayload: 1 << 20,
    verifyClient: ({ req }: { req: IncomingMessage }) => isLocalRequest(req.headers),
  });
  server.on("connection", (socket) => {
    const timeout = setTimeout(() => socket.terminate(), SUBSCRIBE_MS);
    socket.on("error", () => socket.terminate());
    socket.on("close", () => clearTimeout(timeout));
    socket.once("message", async (data) => {
      clearTimeout(timeout);
      try {
        await publish(
          socket,
          market,
          subscriptionOf(data.toString(), market, options),
          options.rate,
        );
      } catch (error) {
        const message =
          error instanceof InputError
            ? error.message
            : "the first message must be a subscribe request";
        socket.send(JSON.stringify({ type: "error", message }));
      }
      socket.close();
    });
  });
  const close = async () => {
    for (const socket of server.clients) socket.terminate();
    await once(http.close(), "close");
  };
  return { port, clients: server.clients, close };
}

function subscriptionOf(
  text: string,
  market: Market,
  { ticks = false }: ServeOptions,
): Subscription {
  const request = wire.fields(JSON.parse(text));
  if (request.type !== "subscribe") wire.malformed("subscribe");
  const symbols = [...new Set(wire.list(request.symbols ?? market.symbols).map(wire.text))];
  const known = new Set(market.symbols);
  const unknown = symbols.find((symbol) => !known.has(symbol));
  if (unknown !== undefined) throw new InputError(`unknown symbol ${unknown}`);
  const after = request.after ?? -1;
  return { symbols, ticks, after: after === -1 ? after : wire.counter(after) };
}

async function publish(
  socket: WebSocket,
  market: Market,
  subscription: Subscription,
  rate = Infinity,
): Promise<void> {
  const send = (message: object) => socket.send(JSON.stringify(message));
  const open = () => socket.readyState === socket.OPEN;
  send({ type: "hello", symbols: subscription.symbols });
  let due = performance.now();
  let turnEnds = due + TURN_MS;
  let lastTime = 0;
  for (const { time, messages } of replayMessages(market, subscription)) {
    while (open() && performance.now() < due) {
      await sleep(Math.min(HEARTBEAT_MS, due - performance.now()), null, { ref: false });
      if (due - performance.now() > TURN_MS) send({ type: "heartbeat", time: lastTime });
    }
    for (const message of messages) {
      if (!open()) return;
      if (socket.bufferedAmount < HIGH_WATER_BYTES) send(message);
      // The callback waits until the client has taken everything before it.
      else await new Promise((resolve) => socket.send(JSON.stringify(message), resolve));
    }
    // A client doubts a lone stamp after a long gap, and there may be no later one to bear it out.
    if (
      subscription.ticks &&
      messages.length === 1 &&
      time - lastTime > LONG_GAP_MS &&
      lastTime !== 0
    )
      send({ type: "heartbeat", time });
    lastTime = time;
    // A client that stalled is not flooded with all that it is owed.
    due = Math.max(due, performance.now() - 100) + 1000 / rate;
    if (performance.now() < turnEnds) continue;
    await breathe();
    turnEnds = performance.now() + TURN_MS;
  }
  send({ type: "end" });
}
