// The real clock and network.
import type { Agent } from "node:http";
import { performance } from "node:perf_hooks";
import WebSocket from "ws";
import { messageOf } from "../../support/errors.js";
import { proxiedFetch, proxyFor, tunnelThrough } from "../../support/proxy.node.js";
import type { Environment, Reply, Socket, SocketListener } from "./environment.js";

const MAX_FRAME_BYTES = 4 << 20;
const MAX_BODY_BYTES = 32 << 20;
// Node fires a longer timer at once.
const LONGEST_TIMER_MS = 2 ** 31 - 1;

function connect(url: string, listener: SocketListener): Socket {
  // Frames already read keep arriving after a socket is given up.
  let heard: SocketListener | undefined = listener;
  let socket: WebSocket | undefined;
  function open(agent?: Agent): void {
    socket = new WebSocket(url, {
      agent,
      maxPayload: MAX_FRAME_BYTES,
      perMessageDeflate: false,
      // Every field is checked as it is read, and a stray byte is no reason to hang up.
      skipUTF8Validation: true,
    })
      .on("open", () => heard?.open())
      .on("message", (data) => heard?.message(data.toString()))
      .on("pong", () => heard?.pong())
      .on("unexpected-response", (_, { statusCode = 0, headers }) =>
        heard?.refused(statusCode, headers["retry-after"]),
      )
      .on("error", (error) => heard?.closed(error.message, error instanceof RangeError))
      .on("close", (code) => heard?.closed(`closed with code ${code}`));
  }
  const proxy = proxyFor(url);
  if (!proxy) open();
  else
    tunnelThrough(proxy)
      .then((agent) => heard && open(agent))
      .catch((error) => heard?.closed(messageOf(error)));
  return {
    send: (text) => socket?.send(text),
    ping: () => socket?.ping(),
    close() {
      heard = undefined;
      socket?.terminate();
    },
  };
}

async function get(
  url: URL,
  headers: Readonly<Record<string, string>>,
  signal: AbortSignal,
): Promise<Reply> {
  // A redirect would carry the keys to some other host.
  const response = await proxiedFetch(url, { headers, redirect: "error", signal });
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) throw new Error("the reply is too large");
    chunks.push(chunk);
  }
  const body = Buffer.concat(chunks).toString();
  return { status: response.status, headers: Object.fromEntries(response.headers), body };
}

export const SYSTEM: Environment = {
  clock: {
    now: () => Date.now(),
    elapsed: () => performance.now(),
    after(ms, callback) {
      const timer = setTimeout(callback, Math.min(ms, LONGEST_TIMER_MS));
      return () => clearTimeout(timer);
    },
  },
  transport: { connect, get },
  random: Math.random,
};
