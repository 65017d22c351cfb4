// A journal's tables as CSV: byte for byte what a backtest of the same bars writes.
import { findSymbol } from "../../engine/benchmark/benchmark.js";
import type { Allocation } from "../../engine/step.js";
import type { JournalReader } from "../../journal/reader.js";
import {
  csvLine,
  EQUITY_HEADER,
  equityLine,
  ORDERS_HEADER,
  orderLine,
  timeCell,
  weightsHeader,
  weightsLine,
} from "./csv.js";

/** With `open`, also the orders that opened the period under way. */
function* orders(journal: JournalReader, open = false): Generator<string> {
  yield ORDERS_HEADER;
  for (const order of journal.orders(1, journal.state().summary.periods + Number(open)))
    yield orderLine(order);
}

function* equity(journal: JournalReader): Generator<string> {
  yield EQUITY_HEADER;
  for (const { closed } of journal.steps()) yield equityLine(closed);
}

function* weights(journal: JournalReader): Generator<string> {
  const { symbols } = journal;
  const { assets, settings } = journal.state().summary;
  // A feed's benchmark has a column in the journal, even where it is no asset.
  const idle = assets < symbols.length ? findSymbol(symbols, settings.benchmark ?? "") : -1;
  yield weightsHeader(symbols.filter((_, i) => i !== idle));
  let held: Omit<Allocation, "orders"> | undefined;
  for (const { closed, opened } of journal.allocations()) {
    if (held) yield weightsLine(held, closed);
    held = { ...opened, weights: opened.weights.filter((_, i) => i !== idle) };
  }
  if (held) yield weightsLine(held);
}

/** A price file that `backtest` reads. */
function* bars(journal: JournalReader): Generator<string> {
  const dated = journal.state().time !== null;
  if (dated && journal.setup.settings.fill === "next-open") return yield* barsWithOpens(journal);
  yield csvLine([...(dated ? ["time"] : []), ...journal.symbols]);
  for (const { bar } of journal.steps())
    yield csvLine([...(dated ? [timeCell(bar.time)] : []), ...bar.prices]);
}

function* barsWithOpens(journal: JournalReader): Generator<string> {
  yield csvLine(["time", "symbol", "open", "close"]);
  for (const { bar } of journal.steps())
    for (const [i, symbol] of journal.symbols.entries())
      if (bar.prices[i] >= 0)
        yield csvLine([
          timeCell(bar.time),
          symbol,
          bar.columns?.open?.[i] ?? Number.NaN,
          bar.prices[i],
        ]);
}

/** What corrections took back. Bars and orders have different fields, so each is given as JSON. */
function* replaced(journal: JournalReader): Generator<string> {
  yield csvLine(["correction", "kind", "time", "record"]);
  for (const { correction, kind, record } of journal.replaced())
    yield csvLine([correction, kind, timeCell(record.time ?? null), JSON.stringify(record)]);
}

export const JOURNAL_TABLES = { orders, equity, weights, bars, replaced };
