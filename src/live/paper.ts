// A paper run: strategies at a desk, on a feed or a file.
import { existsSync } from "node:fs";
import { DATASETS } from "../data/datasets.js";
import { findSymbol } from "../engine/benchmark/benchmark.js";
import { loadAgainst, withBenchmark } from "../engine/open-benchmark.js";
import { chooseFeed, requireUrl } from "../feeds/choose.js";
import { venueOf } from "../feeds/venues/index.js";
import type { Market } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { Desk } from "./desk.js";
import { tradeFile } from "./file-run.js";
import type { PaperSetup } from "./options.js";
import { recallReading } from "./recall.js";
import { StreamRun } from "./stream-run.js";

const FOR_STREAMS = {
  wsUrl: "--ws-url",
  restUrl: "--rest-url",
  alpacaFeed: "--alpaca-feed",
  hours: "--hours",
  maxJump: "--max-jump",
  maxSpread: "--max-spread",
  staleAfter: "--stale-after",
} as const;

export const isFileFeed = (feed: string) =>
  !venueOf(feed) &&
  !feed.includes("://") &&
  (existsSync(feed) ||
    /^(-|demo)$|^[^:]*[./][^:]*$/.test(feed) ||
    DATASETS.some(({ name }) => name === feed));

async function marketOf(options: PaperSetup): Promise<Market | undefined> {
  const { feed, symbols, period, data, benchmark, openMarket = loadAgainst } = options;
  if (typeof feed === "string" && !isFileFeed(feed)) {
    if (Object.keys(data ?? {}).length > 0)
      throw new InputError("The flags for reading prices have no effect unless --feed is a file.");
    return undefined;
  }
  for (const [key, flag] of Object.entries(FOR_STREAMS))
    if (Reflect.get(options, key) !== undefined)
      throw new InputError(`${flag} has no effect when --feed is a file.`);
  if (typeof feed !== "string") return withBenchmark(feed, benchmark);
  return openMarket(
    feed,
    {
      ...(symbols && { assets: symbols }),
      ...(period && { period }),
      ...data,
    },
    benchmark,
  );
}

/** On a feed, the benchmark is one more symbol, which is traded only if it was asked for. */
function withBenchmarkSymbol(options: PaperSetup, market: Market | undefined): PaperSetup {
  const { benchmark, symbols, tradeBenchmark } = options;
  if (!benchmark || market) return options;
  if (!symbols || tradeBenchmark) return options;
  return findSymbol(symbols, benchmark) >= 0
    ? { ...options, tradeBenchmark: "yes" }
    : { ...options, symbols: [...symbols, benchmark] };
}

/** Runs until the feed ends or the signal aborts. Where there are several, a strategy may fail. */
export async function paperTrade(
  given: PaperSetup,
): Promise<{ journals: string[]; failures: string[]; inFolder: boolean }> {
  requireUrl(given.webhook, "--webhook", "http");
  const readsFile = typeof given.feed === "string" && isFileFeed(given.feed);
  const full = readsFile ? { ...given, data: await recallReading(given.db, given.data) } : given;
  const market = await marketOf(full);
  const options = withBenchmarkSymbol(full, market);
  const choice = market ? undefined : chooseFeed({ ...options, feed: `${options.feed}` });
  const desk = new Desk(options);
  try {
    desk.open(choice ?? { kind: "file", symbols: options.symbols });
    if (market) await tradeFile(desk, market);
    else if (choice && desk.active.length > 0) await new StreamRun(desk, choice).run();
    desk.end();
  } finally {
    try {
      options.onEnd?.();
    } finally {
      await desk.close();
    }
  }
  return {
    journals: desk.runs.flatMap(({ account, claim }) => (account ? claim.path : [])),
    failures: desk.runs.flatMap(({ failure }) => failure ?? []),
    inFolder: desk.inFolder,
  };
}
