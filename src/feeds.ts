// trimtab/feeds. Sources reconnect by themselves, and close their socket on unsubscribe.

export { type BarOptions, toBars } from "./feeds/bars/to-bars.js";
export { type DownloadedSymbol, type DownloadResult, download } from "./feeds/download/download.js";
export type { DownloadOptions, DownloadProgress } from "./feeds/download/options.js";
export type { DownloadedRow } from "./feeds/download/table.js";
export {
  type AlpacaOptions,
  alpaca,
  binance,
  ccxt,
  coinbase,
  type FeedMessage,
  type SocketOptions,
  socket,
  type Tick,
  type VenueOptions,
} from "./feeds/sources.js";
