import type { Command } from "commander";
import {
  DOWNLOAD_OPTIONS,
  type DownloadOptions,
  type DownloadProgress,
} from "../../feeds/download/options.js";
import { csvOf } from "../../feeds/download/table.js";
import { table } from "../../output/terminal/table.js";
import { addJsonFlag, addTypedFlags, commaList } from "../flags.js";
import { examples, type JsonFlag, note, pour, print, warn } from "../output.js";

type Flags = JsonFlag & Pick<DownloadOptions, keyof typeof DOWNLOAD_OPTIONS | "out" | "restUrl">;

const PROGRESS_MS = 2000;

export function registerDownload(data: Command): void {
  const command = data
    .command("download")
    .description("Download adjusted prices and volumes from Yahoo or a venue")
    .argument("<symbols...>", "separated by commas, as the source writes them", commaList)
    .option("--out <file>", "the CSV file to write (default: standard output)");
  addTypedFlags(command, DOWNLOAD_OPTIONS);
  command.option("--rest-url <url>", "another address for the source's REST API");
  addJsonFlag(command)
    .addHelpText(
      "after",
      examples(
        "data download SPY,TLT,GLD --from 2010 --out prices.csv",
        "data download SPY,VOD.L,SAP.DE --currency EUR --from 2010 --out prices.csv",
        "data download BTCUSDT,ETHUSDT --source binance --period 1h --from 2024 --out coins.csv",
        "data download BTC/USD,ETH/USD --source ccxt:kraken --out kraken.csv",
      ),
    )
    .action(run);
}

async function run(symbols: string[], { json, ...flags }: Flags): Promise<void> {
  const { download } = await import("../../feeds/download/download.js");
  const out = flags.out === "-" ? undefined : flags.out;
  const { rows, ...summary } = await download({
    ...flags,
    symbols,
    out,
    onProgress: progressNotes(),
    onNotice: note,
  });
  warn(summary.warnings);
  if (out === undefined && !json) return pour(csvOf(rows));
  print({ json }, out === undefined ? { ...summary, rows } : summary, () => {
    const lines = summary.symbols.map(({ symbol, bars, first, last, currency }) => [
      symbol,
      `${bars}`,
      first,
      last,
      currency ?? "unknown",
    ]);
    const head = ["symbol", "bars", "first", "last", "currency"];
    return `${table([head, ...lines], [0, 2, 3, 4])}\n\nWrote ${out}`;
  });
}

/** A line as each symbol starts, and now and then while a long one arrives. */
function progressNotes(): (progress: DownloadProgress) => void {
  let shownAt = 0;
  return ({ symbol, position, total, share }) => {
    if (share === 1 || (share > 0 && performance.now() - shownAt < PROGRESS_MS)) return;
    shownAt = performance.now();
    const part = share > 0 ? `: ${Math.floor(100 * share)}%` : "";
    note(`Downloading ${symbol} (${position} of ${total})${part}`);
  };
}
