// Asks Yahoo through yahoo-finance2, over our own REST client for its retries and limits.
import create from "yahoo-finance2/createYahooFinance";
import chart from "yahoo-finance2/modules/chart";
import { InputError, messageOf, OperationError } from "../../support/errors.js";
import { DAY_MS } from "../../support/time.js";
import type { Transport } from "../connection/environment.js";
import { BannedError, RefusedError, restClient } from "../connection/rest.js";
import { MalformedError } from "../connection/wire.js";
import type { Source, SourceContext } from "./source.js";
import { historyOf } from "./yahoo-chart.js";

const EARLIEST = Date.UTC(1927, 0);
// An exchange's date can differ from the UTC date of its open.
const SPARE_MS = 2 * DAY_MS;

const Client = create({ modules: { chart } });
const quiet = () => {};
// It warns of Node 20, on which its chart module works.
const logger = { info: quiet, warn: quiet, error: quiet, debug: quiet, dir: quiet };

export function yahooSource(context: SourceContext): Source {
  const { environment, span, patience, restUrl = "https://query2.finance.yahoo.com" } = context;
  let agent = "trimtab";
  let limited = false;
  const transport: Transport = {
    ...environment.transport,
    async get(url, headers, signal) {
      const sent = { ...headers, "user-agent": agent };
      const reply = await environment.transport.get(url, sent, signal);
      limited = reply.status === 429;
      if (reply.status < 400) return reply;
      // The REST client looks for the reason under "message".
      const message = /"description"\s*:\s*"([^"]*)"/.exec(reply.body)?.[1];
      return { ...reply, body: JSON.stringify({ message }) };
    },
  };
  const get = restClient({
    venue: "Yahoo",
    baseUrl: restUrl,
    spacingMs: 250,
    environment: { ...environment, transport },
    warn: context.warn,
  });
  // A refusal is thrown here, before the library can print its address.
  const fetch: typeof globalThis.fetch = async (input, init) => {
    // Yahoo is reported to turn some agents away, and the library's is known to pass.
    agent = new Headers(init?.headers).get("user-agent") ?? agent;
    const { pathname, searchParams } = new URL(String(input));
    return Response.json(await get(pathname, Object.fromEntries(searchParams), patience));
  };
  const client = new Client({ fetch, logger, versionCheck: false });

  return async (symbol) => {
    const now = environment.clock.now();
    const from = Math.max(EARLIEST, span.from - SPARE_MS);
    const to = Math.max(from, Number.isFinite(span.to) ? span.to : now) + SPARE_MS;
    const query = { period1: new Date(from), period2: new Date(to), return: "object" } as const;
    // Its validation refuses sound prices over fields that we never read, so we check our own.
    const reply: unknown = await client
      .chart(encodeURIComponent(symbol), query, { validateResult: false })
      .catch((error) => {
        if (!limited) throw explained(error);
        throw new BannedError(
          `${messageOf(error)}. Yahoo is limiting this address: try again later, or use another --source`,
        );
      });
    return historyOf(reply, now, span, (text) => context.doubt(`${symbol}: ${text}`));
  };
}

function explained(error: unknown): unknown {
  const text = messageOf(error);
  if (error instanceof RefusedError ? error.status === 404 : /^No data found/.test(text))
    return new InputError("Yahoo does not know it. Write it like SPY, BRK-B, VOD.L or BTC-USD");
  if (error instanceof RefusedError || error instanceof OperationError) return error;
  if (error instanceof Error && error.name === "BadRequestError")
    return new InputError(`Yahoo refused the request: ${text}`);
  return new MalformedError(text.slice(0, 200));
}
