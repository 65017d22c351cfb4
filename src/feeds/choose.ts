// A feed by name or address, with its options checked against each other.
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import type { Hours } from "./bars/sessions.js";
import type { Feed, FeedContext } from "./feed.js";
import { type ProtocolOptions, protocolFeed } from "./replay/protocol.js";
import type { AlpacaKeys } from "./venues/alpaca/rest.js";
import type { ALPACA_FEEDS } from "./venues/alpaca/stream.js";
import { VENUE_NAMES, venueOf } from "./venues/index.js";

export interface FeedOptions {
  /** A ws:// or wss:// URL, or a venue such as "binance". */
  readonly feed: string;
  /** For a URL, all by default. */
  readonly symbols?: readonly string[];
  /** Other addresses for the venue. */
  readonly wsUrl?: string;
  readonly restUrl?: string;
  /** Alpaca's data feed, "iex" by default, and which of its hours make bars. */
  readonly alpacaFeed?: (typeof ALPACA_FEEDS)[number];
  readonly hours?: Hours;
  /** Alpaca's. By default, APCA_API_KEY_ID and APCA_API_SECRET_KEY. */
  readonly keys?: AlpacaKeys;
}

export function requireUrl(url: string | undefined, flag: string, scheme: "ws" | "http"): void {
  if (url === undefined || (URL.canParse(url) && new RegExp(`^${scheme}s?://[^#]*$`).test(url)))
    return;
  throw new InputError(`${flag} must be a URL that starts with ${scheme}:// or ${scheme}s://.`);
}

export interface FeedChoice {
  /** What the journal records. */
  readonly kind: string;
  readonly symbols?: readonly string[];
  /** Where the market closes. */
  readonly hours?: Hours;
  create(context: FeedContext & Pick<ProtocolOptions, "expected" | "after" | "afterTime">): Feed;
}

export function chooseFeed(options: FeedOptions): FeedChoice {
  const { feed, symbols, wsUrl, restUrl, alpacaFeed, hours } = options;
  if (alpacaFeed && feed !== "alpaca")
    throw new InputError("--alpaca-feed has no effect without --feed alpaca.");
  const venue = venueOf(feed);
  const closes = venue?.closes?.(options);
  if (hours && !closes) throw new InputError("--hours has no effect on a feed that never closes.");
  if (!venue && feed.includes(":")) {
    requireUrl(feed, "--feed", "ws");
    if (wsUrl || restUrl)
      throw new InputError("--ws-url and --rest-url have no effect unless --feed names a venue.");
    return {
      kind: "url",
      symbols,
      create: (context) => protocolFeed(feed, { symbols, ...context }),
    };
  }
  if (!venue) {
    throw new InputError(
      `There is no feed "${feed}".${suggest(feed, VENUE_NAMES)} Give a ws:// URL, or one of ${VENUE_NAMES.join(", ")}.`,
    );
  }
  if (!symbols?.length) throw new InputError(`--feed ${feed} needs --symbols.`);
  requireUrl(wsUrl, "--ws-url", "ws");
  requireUrl(restUrl, "--rest-url", "http");
  const upper = [...new Set(symbols.map((symbol) => symbol.toUpperCase()))];
  return {
    kind: venue.kind?.(options) ?? feed,
    symbols: upper,
    hours: closes ? (hours ?? "regular") : undefined,
    create: ({ environment, warn, expected = upper }) =>
      venue.create({ ...options, environment, warn, symbols: expected }),
  };
}
