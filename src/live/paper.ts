// A paper run: strategies at a desk, on a feed, a file or a program's own stream.

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import {
  asapScheduler,
  catchError,
  concat,
  concatWith,
  defer,
  EMPTY,
  finalize,
  from,
  ignoreElements,
  merge,
  mergeMap,
  Observable,
  observeOn,
  tap,
  throwError,
} from "rxjs";
import { DATASETS } from "../data/datasets.js";
import { findSymbol } from "../engine/benchmark/benchmark.js";
import { loadAgainst, withBenchmark } from "../engine/open-benchmark.js";
import { wantedColumns } from "../engine/wanted-columns.js";
import { chooseFeed, requireUrl } from "../feeds/choose.js";
import { venueOf } from "../feeds/venues/index.js";
import type { Market } from "../market/market.js";
import { weightsPath } from "../market/weights-column.js";
import { InputError } from "../support/errors.js";
import { Desk } from "./desk.js";
import type { Outcome, RunEvent } from "./events.js";
import { tradeFile } from "./file-run.js";
import { Inbox, isStream } from "./inbox.js";
import { withMembers } from "./members.js";
import type { FeedKind, PaperSetup } from "./options.js";
import { OwnRun } from "./own-run.js";
import { recallReading } from "./recall.js";
import { StreamRun } from "./stream-run.js";

const FOR_CONNECTIONS = {
  wsUrl: "--ws-url",
  restUrl: "--rest-url",
  alpacaFeed: "--alpaca-feed",
  hours: "--hours",
  staleAfter: "--stale-after",
} as const;
const FOR_STREAMS = { ...FOR_CONNECTIONS, maxJump: "--max-jump", maxSpread: "--max-spread" };

export const isFileFeed = (feed: string) =>
  !venueOf(feed) &&
  !feed.includes("://") &&
  (existsSync(feed) ||
    /^(-|demo)$|^[^:]*[./][^:]*$/.test(feed) ||
    DATASETS.some(({ name }) => name === feed));

async function marketOf(options: PaperSetup): Promise<Market | undefined> {
  const { feed, symbols, period, data, benchmark, openMarket = loadAgainst } = options;
  const columns = wantedColumns([options.strategy].flat(), options);
  if (isStream(feed) || (typeof feed === "string" && !isFileFeed(feed))) {
    if (data?.column || columns.some(weightsPath))
      throw new InputError(
        "--column and a table of weights are joined to a price file, so --feed must be one. Add each day's row to the files, and run the command again.",
      );
    if (data?.currency)
      throw new InputError(
        "--currency converts prices as a file is read, so --feed must be one. A live feed is traded in the currency that it is quoted in.",
      );
    for (const key of isStream(feed) ? [...Object.keys(FOR_CONNECTIONS), "keys"] : [])
      if (Reflect.get(options, key) !== undefined)
        throw new InputError(
          `${key} has no effect when the feed is an Observable. Give it to the source.`,
        );
    if (Object.keys(data ?? {}).length > 0)
      throw new InputError("The flags for reading prices have no effect unless --feed is a file.");
    return undefined;
  }
  for (const [key, flag] of Object.entries(FOR_STREAMS))
    if (Reflect.get(options, key) !== undefined)
      throw new InputError(`${flag} has no effect when --feed is a file.`);
  if (typeof feed !== "string" && typeof feed?.blocks !== "function")
    throw new InputError("The feed must be a URL, a venue, a file, a market or an Observable.");
  if (typeof feed !== "string") return withBenchmark(feed, benchmark);
  return openMarket(
    feed,
    {
      ...(symbols && { assets: symbols }),
      ...(period && { period }),
      ...data,
      columns,
    },
    benchmark,
  );
}

/** On a feed, the benchmark is one more symbol, which is traded only if it was asked for. */
function withBenchmarkSymbol(options: PaperSetup, market?: Market, replayed?: Market): PaperSetup {
  const { benchmark, symbols, tradeBenchmark } = options;
  if (!benchmark || market) return options;
  if (tradeBenchmark) return options;
  if (!symbols) return replayed?.chosen ? { ...options, tradeBenchmark: "yes" } : options;
  return findSymbol(symbols, benchmark) >= 0
    ? { ...options, tradeBenchmark: "yes" }
    : { ...options, symbols: [...symbols, benchmark] };
}

interface Plan {
  readonly options: PaperSetup;
  readonly feed: FeedKind;
  trade(desk: Desk): Observable<unknown>;
}

async function planOf(given: PaperSetup, inbox: Inbox | undefined): Promise<Plan> {
  requireUrl(given.webhook, "--webhook", "http");
  const readsFile = typeof given.feed === "string" && isFileFeed(given.feed);
  const full = readsFile ? { ...given, data: await recallReading(given.db, given.data) } : given;
  const prices = await marketOf(full);
  const { options, market } = await withMembers(
    withBenchmarkSymbol(full, prices, inbox?.market),
    prices,
    inbox?.market,
  );
  const { symbols, signal } = options;
  if (market)
    return {
      options,
      feed: { kind: "file", symbols },
      trade: (desk) => from(tradeFile(desk, market)),
    };
  const choice = inbox ?? chooseFeed({ ...options, feed: `${options.feed}` });
  const own = choice instanceof Inbox;
  return {
    options,
    feed: own ? { kind: "stream", symbols } : choice,
    trade(desk) {
      if (desk.active.length === 0 || signal.aborted) return EMPTY;
      return (own ? new OwnRun(desk, choice) : new StreamRun(desk, choice)).run();
    },
  };
}

const outcomeOf = ({ runs, inFolder }: Desk): Outcome => ({
  type: "closed",
  journals: runs.flatMap(({ account, claim }) => (account ? claim.path : [])),
  failures: runs.flatMap(({ failure }) => failure ?? []),
  inFolder,
});

/** Opens the journals, trades, and closes them before it completes or fails. */
function deskEvents({ options, feed, trade }: Plan): Observable<RunEvent> {
  const desk = new Desk(options);
  const close = defer(() => desk.close()).pipe(ignoreElements());
  const trading = defer(() => {
    desk.open(feed);
    return trade(desk);
  }).pipe(
    ignoreElements(),
    // A stop can come in the middle of a bar, which every strategy must finish first.
    observeOn(asapScheduler),
    concatWith(defer(() => desk.end()).pipe(ignoreElements())),
    catchError((error) =>
      concat(
        // The bars that came before the feed failed are still traded.
        defer(() => desk.caughtUp()).pipe(ignoreElements()),
        close,
        throwError(() => error),
      ),
    ),
  );
  return concat(
    merge(
      desk.events,
      concat(trading, close).pipe(tap({ complete: () => desk.events.complete() })),
    ),
    defer(() => [outcomeOf(desk)]),
  );
}

/** By their journals' path, the runs that nobody listens to any more, and that are still closing. */
const leaving = new Map<string, Promise<void>>();

/**
 * Runs until the feed ends or the signal aborts. Unsubscribing stops it too, and it then closes its
 * journals in the background. `complete` fills in the options that have to be looked up.
 */
export function paperRun<Given extends Partial<PaperSetup> & Pick<PaperSetup, "db">>(
  given: Given,
  complete: (given: Given) => Promise<Omit<PaperSetup, "signal">> | Omit<PaperSetup, "signal">,
): Observable<RunEvent> {
  return new Observable((subscriber) => {
    const path = resolve(given.db);
    const left = new AbortController();
    const signal = AbortSignal.any([left.signal, ...(given.signal ? [given.signal] : [])]);
    const inbox = isStream(given.feed) ? new Inbox(given.feed) : undefined;
    const before = leaving.get(path);
    const plan = async () => {
      await before;
      return planOf({ ...(await complete(given)), signal }, inbox);
    };
    let running = true;
    const closed = new Promise<void>((done) => {
      const release = () => {
        running = false;
        if (leaving.get(path) === closed) leaving.delete(path);
        done();
      };
      // An observer of its own, so that the run outlasts its subscriber for long enough to close.
      defer(plan)
        .pipe(mergeMap(deskEvents), finalize(release))
        .subscribe({
          next: (event) => subscriber.next(event),
          error: (error) => subscriber.error(error),
          complete: () => subscriber.complete(),
        });
    });
    return () => {
      if (running) leaving.set(path, closed);
      left.abort();
      inbox?.close();
    };
  });
}
