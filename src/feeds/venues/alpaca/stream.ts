// Alpaca's stock stream: trades, quotes and halts.
import { InputError } from "../../../support/errors.js";
import { Subscription } from "../../connection/subscription.js";
import * as wire from "../../connection/wire.js";
import {
  BusyError,
  type Feed,
  type Link,
  RejectedKeyError,
  type Tick,
  type VenueOptions,
} from "../../feed.js";
import { type AlpacaKeys, alpacaRest } from "./rest.js";

export const ALPACA_FEEDS = ["iex", "sip", "delayed_sip", "test"] as const;

// Trades with these conditions set no price in Alpaca's own bars.
const NO_PRICE = new Set<unknown>("CGHINPRUVWZ47MQ9");
const RETRIED_ERRORS = [404, 407, 500];
// Another connection holds the account's one slot; if it is our own last one, it soon lets go.
const BUSY_MS = 60_000;
// On either kind of tape. "Q", which lets only quoting resume, is still a halt.
const HALTS = new Map<unknown, boolean>([
  ["2", true],
  ["H", true],
  ["P", true],
  ["Q", true],
  ["3", false],
  ["T", false],
]);
const REMEMBERED_TRADES = 20_000;

function keysFromEnvironment(): AlpacaKeys {
  const key = process.env.APCA_API_KEY_ID?.trim();
  const secret = process.env.APCA_API_SECRET_KEY?.trim();
  if (!key || !secret)
    throw new InputError("Alpaca needs keys: set APCA_API_KEY_ID and APCA_API_SECRET_KEY.");
  return { key, secret };
}

export interface AlpacaOptions extends VenueOptions {
  readonly alpacaFeed?: (typeof ALPACA_FEEDS)[number];
  readonly keys?: AlpacaKeys;
}

export function alpaca(options: AlpacaOptions): Feed {
  const {
    symbols,
    alpacaFeed: source = "iex",
    wsUrl = "wss://stream.data.alpaca.markets",
  } = options;
  const keys = options.keys ?? keysFromEnvironment();
  const redact = (text: string) =>
    text.replaceAll(keys.secret, "[secret]").replaceAll(keys.key, "[key]");
  const columnOf = wire.columnsOf(symbols);
  const subscription = new Subscription("Alpaca", symbols, options);
  const isRepeat = recentKeys();
  const url = new URL(wsUrl);
  if (url.pathname === "/") url.pathname = `/v2/${source}`;
  let statuses = true;
  /** What is yet to be acknowledged on this connection. */
  let groups: string[][] = [];

  const request = (group: readonly string[]) => ({
    action: "subscribe",
    trades: group,
    quotes: group,
    ...(statuses && { statuses: group }),
  });

  function onError(link: Link, { code, msg }: wire.Fields): void {
    const reason = redact(`${msg} (code ${code})`).slice(0, 300);
    const refusal = `Alpaca refused the connection: ${reason}.`;
    if (code === 403) return;
    if (code === 402)
      throw new RejectedKeyError(`${refusal} Check APCA_API_KEY_ID and APCA_API_SECRET_KEY.`);
    if (code === 406)
      throw new BusyError(`${refusal} Close the account's other connection.`, BUSY_MS);
    if (statuses && groups.length > 0 && [405, 409, 410].includes(Number(code))) {
      statuses = false;
      options.warn(
        `Alpaca refused the subscription: ${reason}. It is tried again without notices of halts.`,
      );
    } else if (!RETRIED_ERRORS.includes(Number(code))) {
      throw new InputError(`${refusal} Check --symbols and --alpaca-feed against your plan.`);
    }
    link.drop(reason);
  }

  const open = (link: Link) => (element: unknown) => {
    const message = wire.fields(element);
    switch (wire.text(message.T)) {
      case "success":
        if (message.msg === "connected") {
          groups = [];
          link.send({ action: "auth", key: keys.key, secret: keys.secret });
        } else if (message.msg === "authenticated") {
          groups = subscription.groups(request);
          for (const group of groups) link.send(request(group));
        }
        return;
      case "subscription": {
        const active = message.trades === undefined ? symbols : wire.list(message.trades);
        const absent = (groups.shift() ?? []).filter((symbol) => !active.includes(symbol));
        subscription.refuse(
          absent,
          link.established,
          `Alpaca does not offer ${absent.join(", ")}.`,
        );
        return link.emit({ kind: "subscribed", symbols });
      }
      case "s": {
        const halted = HALTS.get(message.sc);
        if (halted !== undefined) link.emit({ kind: "halt", asset: columnOf(message.S), halted });
        return;
      }
      case "t": {
        const tick = {
          kind: "tick",
          asset: columnOf(message.S),
          time: wire.time(message.t),
          price: wire.price(message.p),
          size: wire.size(message.s),
          condition: conditionOf(message),
        } as const;
        if (isRepeat(`${message.S} ${message.x} ${message.i} ${message.t}`))
          link.health.duplicates++;
        else if (setsPrice(message)) link.emit(tick);
        return;
      }
      case "q":
        return link.emit({
          kind: "quote",
          asset: columnOf(message.S),
          bid: wire.side(message.bp),
          ask: wire.side(message.ap),
          time: message.t === undefined ? undefined : wire.time(message.t),
        });
      case "error":
        return onError(link, message);
    }
  };

  // Silence is normal while the market is closed, so only pings tell that the link is alive.
  return {
    label: "alpaca",
    url: url.href,
    replays: false,
    silenceMs: Infinity,
    batched: true,
    open,
    ...alpacaRest({ ...options, source, subscription, keys, redact }),
  };
}

function setsPrice({ c: conditions, z: tape }: wire.Fields): boolean {
  return !wire
    .list(conditions ?? [])
    .some((code) => NO_PRICE.has(code) || (code === "B" && tape !== "C"));
}

function conditionOf({ c: conditions }: wire.Fields): Tick["condition"] {
  const codes = wire.list(conditions ?? []);
  return codes.includes("6") ? "auction" : codes.includes("T") ? "extended" : undefined;
}

/** Says whether a key was seen lately, in bounded memory. */
function recentKeys(): (key: string) => boolean {
  let older = new Set<string>();
  let newer = new Set<string>();
  return (key) => {
    if (newer.has(key) || older.has(key)) return true;
    if (newer.add(key).size >= REMEMBERED_TRADES) [older, newer] = [newer, new Set()];
    return false;
  };
}
