// The table of venues. A new one is a folder beside this file, and a line here.
import type { Feed } from "../feed.js";
import { type AlpacaOptions, alpaca } from "./alpaca/stream.js";
import { binance } from "./binance/stream.js";
import { ccxt } from "./ccxt/stream.js";
import { coinbase } from "./coinbase/stream.js";

type Variant = Pick<AlpacaOptions, "alpacaFeed">;

export interface Venue {
  /** `feed` is the name as it was given. Heavy code is imported by the feed's own methods. */
  create(options: AlpacaOptions & { readonly feed: string }): Feed;
  /** How it writes a symbol. */
  readonly example: string;
  /** What the journal records, if not the name. */
  kind?(variant: Variant): string;
  /** Whether its market closes. */
  closes?(variant: Variant): boolean;
}

/** A key such as "family:NAME" stands for any name after the colon. */
const VENUES: Readonly<Record<string, Venue>> = {
  binance: { create: binance, example: "BTCUSDT" },
  coinbase: { create: coinbase, example: "BTC-USD" },
  alpaca: {
    create: alpaca,
    example: "SPY or BRK.B",
    kind: ({ alpacaFeed = "iex" }) => `alpaca ${alpacaFeed}`,
    closes: ({ alpacaFeed }) => alpacaFeed !== "test",
  },
  "ccxt:NAME": { create: ccxt, example: "BTC/USD" },
};

export const VENUE_NAMES = Object.keys(VENUES);

export function venueOf(name: string): Venue | undefined {
  const key = name.replace(/:.+/, ":NAME");
  return Object.hasOwn(VENUES, key) ? VENUES[key] : undefined;
}
